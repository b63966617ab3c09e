// Package trellis holds the inner loops of the Viterbi search, most of which work on
// sixteen HMM states at a time.
package trellis

// Lanes is the number of states in a row.
const Lanes = 16

// Dead is the score of no path, and the weight of no transition.
const Dead = -1e30

// FewStates is a number of emission scores that [Kernel.Emit] takes fastest. Pad a
// shorter list to it.
const FewStates = 128

// Row describes states that lie side by side, so that passing from one to the
// next is a shift.
type Row struct {
	State [Lanes]int32 // indexes of the emission scores
	// ToHub is the best weight from each state to the graph's hub.
	ToHub [Lanes]float32
	// Stay weighs a state's loop, and Arrive the step from the lane before.
	Stay, Arrive [Lanes]float32
	// Leave is the best weight of any other way out.
	Leave [Lanes]float32
	// Reach is what a token gains at most on those ways over a token at the hub.
	Reach [Lanes]float32
}

// Tokens are the best paths into the states of a row.
type Tokens struct {
	Score  [Lanes]float32
	Record [Lanes]int32
}

// Exit names the lanes of a row whose tokens leave it.
type Exit struct {
	Row   int32
	Lanes uint32
}

// Frame is what the loops work on. They check no index.
type Frame struct {
	Active []int32 // indexes of Rows, Tokens and Queued
	Rows   []Row
	Tokens []Tokens
	Queued []uint8 // 1 for a row that has a token
	// Exits and Leavers receive the rows that tokens leave, and copies of those
	// rows' tokens. They are as long as Active.
	Exits   []Exit
	Leavers []Tokens
	Hops    []Hop
	Trips   []Trip // with room for one more than are ever made
}

// Kernel is the loops for one instruction set.
type Kernel struct {
	Name string
	// Emit adds to each token its state's emission score less shift. It returns
	// the best score, and the best that can reach the hub.
	Emit func(f *Frame, emissions []float32, shift float32) (best, hub float32)
	// Step kills the tokens below threshold and moves the others along their rows.
	// It lists those that can leave, staying above threshold and reaching bar, and
	// takes the rows that die out of Queued.
	Step func(f *Frame, threshold, bar float32) (exits int)
	// Travel makes the first few trips. Each adds one for the next hop if it has the score to spare.
	Travel func(f *Frame, trips int)
	// List writes the indexes of the marks that are 1, from first up to end, and returns how many they are.
	List func(to []int32, marks []uint8, first, end int) int
}

// Kernels returns those that this processor can run, the fastest first.
func Kernels() []Kernel { return append(vectorKernels(), Kernel{"portable", emit, step, travel, list}) }

func emit(f *Frame, emissions []float32, shift float32) (best, hub float32) {
	best, hub = Dead, Dead
	for _, r := range f.Active {
		row, scores := &f.Rows[r], &f.Tokens[r].Score
		for i, score := range scores {
			if score < Dead/2 {
				continue
			}
			score += emissions[row.State[i]] - shift
			if scores[i] = score; score > best {
				best = score
			}
			if score += row.ToHub[i]; score > hub {
				hub = score
			}
		}
	}
	return best, hub
}

func step(f *Frame, threshold, bar float32) (exits int) {
	for _, r := range f.Active {
		row, t, before := &f.Rows[r], &f.Tokens[r], &f.Leavers[exits]
		*before = *t
		var alive uint8
		var leaving uint32
		for i := Lanes - 1; i >= 0; i-- {
			score := t.Score[i]
			if score < threshold {
				t.Score[i] = Dead
				continue
			}
			alive, t.Score[i] = 1, score+row.Stay[i]
			if score+row.Leave[i] >= threshold && score+row.Reach[i] >= bar {
				leaving |= 1 << i
			}
			if i+1 < Lanes && score+row.Arrive[i+1] > t.Score[i+1] {
				t.Score[i+1], t.Record[i+1] = score+row.Arrive[i+1], t.Record[i]
			}
		}
		if leaving != 0 {
			f.Exits[exits] = Exit{r, leaving}
			exits++
		}
		f.Queued[r] = alive
	}
	return exits
}
