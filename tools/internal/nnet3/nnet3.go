// Package nnet3 runs Kaldi's own programs for a neural model: for its i-vectors, its scores and its training.
package nnet3

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"strconv"
	"sync"

	"github.com/accentkit/accentkit/formats/kaldi/model"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/pattern"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

// Network is a model with the paths of the files that go with it. One that is absent is empty.
type Network struct {
	*model.Scored
	Model string
	// Bin is the folder of Kaldi's programs. By default it is KALDI_BIN, or else they are on the PATH.
	Bin         string
	Subsampling int
	Extractor   *Extractor // nil if the network takes no i-vectors
	// CMVN holds the options of apply-cmvn, or with OnlineStats those of apply-cmvn-online. Without either, features stay as they are.
	CMVN        []string
	OnlineStats string
	// Denominator and Normalisation are the two graphs of chain training.
	Denominator, Normalisation string

	once    sync.Once
	layout  layout
	unknown error
}

// Extractor is the files of an i-vector extractor.
type Extractor struct {
	Model, UBM, LDA, Stats, CMVN string
	// Splice holds the options of splice-feats.
	Splice []string
	// Dim is the number of features that it takes, from the first. Any others are pitch.
	Dim int
	// MaxCount and OnlineCMVN are options of ivector-extract-online2.
	MaxCount   float64
	OnlineCMVN bool
}

const (
	// ivectorPeriod is the frames from one i-vector to the next, as in all of Kaldi's recipes.
	ivectorPeriod = 10
	framePeriod   = int64(transcript.Second / 100)
)

func (n *Network) featureDim() int { return n.Inputs["input"] }

// layout is what training and scoring must know of an architecture.
type layout struct {
	left, right int
	// pastMemory and futureMemory are the further frames that recurrent layers need.
	pastMemory, futureMemory int
	crossEntropy             bool
	// layers are the components that have weights, from the input up.
	layers []string
}

var (
	contextLine = pattern.Lazy(`(?m)^(left|right)-context: (\d+)`)
	recurrence  = pattern.Lazy(`IfDefined\(Offset\([^,()]+, (-?)\d`)
	layerLine   = pattern.Lazy(`(?m)^component name=(\S+) .*learning-rate=`)
)

func readLayout(info []byte) (l layout) {
	const memory = 50 // as the recipes with LSTMs decode
	for _, m := range contextLine().FindAllSubmatch(info, -1) {
		frames, _ := strconv.Atoi(string(m[2]))
		*map[string]*int{"left": &l.left, "right": &l.right}[string(m[1])] = frames
	}
	for _, m := range recurrence().FindAllSubmatch(info, -1) {
		*map[string]*int{"-": &l.pastMemory, "": &l.futureMemory}[string(m[1])] = memory
	}
	for _, m := range layerLine().FindAllSubmatch(info, -1) {
		l.layers = append(l.layers, string(m[1]))
	}
	l.crossEntropy = bytes.Contains(info, []byte("output-node name=output-xent "))
	return l
}

// open returns a bench with the model as final.mdl, and other files.
func (n *Network) open(ctx context.Context, w driver.Weights, files map[string]string) (*bench, error) {
	linked := map[string]string{"final.mdl": n.Model}
	if maps.Copy(linked, files); len(w) > 0 {
		delete(linked, "final.mdl")
	}
	b, err := n.newBench(ctx, linked)
	if err != nil {
		return nil, err
	}
	if len(w) > 0 {
		err = b.write("final.mdl", w)
	}
	n.once.Do(func() {
		n.unknown = b.read(func(r io.Reader) error {
			info, err := io.ReadAll(r)
			n.layout = readLayout(info)
			return err
		}, command{"nnet3-am-info", "final.mdl"})
	})
	if err == nil && n.unknown == nil {
		return b, nil
	}
	b.remove()
	return nil, cmp.Or(err, n.unknown)
}

func flag[T int | float64 | bool | string](name string, value T) string {
	return fmt.Sprintf("--%s=%v", name, value)
}

// ivectorFlags name the table that [Network.split] writes.
func (n *Network) ivectorFlags(part string) command {
	if n.Extractor == nil {
		return nil
	}
	return command{flag("online-ivectors", "ark,s,cs:ivectors"+part), flag("online-ivector-period", ivectorPeriod)}
}
