package htkcli

import (
	"cmp"
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/speakerxform"
	"github.com/accentkit/accentkit/tools/speech"
)

// TransformFlags are the options with which HTK's tools find transforms. The switch
// that turns input transforms on (HVite's -k, HERest's -a) is the tool's own.
type TransformFlags struct {
	TransformDirs Groups `short:"J" least:"1" most:"2" placeholder:"DIR [EXT]" help:"Look here for transforms and classes; the first -J may give the input transforms' extension."`
	ParentDir     Groups `short:"E" least:"1" most:"2" placeholder:"DIR [EXT]" help:"Use the parent transforms in this folder."`
	SpeakerMask   string `short:"h" default:"*.%%%" placeholder:"MASK" help:"Take the speaker from the file name: each % is one of its characters."`
}

// Transforms is what HTK's options say about transforms.
type Transforms struct {
	// Finder finds transforms, base classes and regression trees by name.
	Finder *modelio.Transforms
	// Input gives the input transforms.
	Input *speakerxform.Source
	// Parent gives the parent transforms, or is nil without -E.
	Parent *speakerxform.Source

	mask string
}

// Open prepares to adapt the set; tool is the module name of its settings. No
// transform is read until an utterance needs it.
func (f *TransformFlags) Open(call *Call, tool string, set *hmm.Set) (*Transforms, error) {
	var dirs []string
	var inputExt, parentExt string
	for _, words := range f.ParentDir {
		dirs, parentExt = []string{words[0]}, extension(words)
	}
	for i, words := range f.TransformDirs {
		if i > 0 && len(words) > 1 {
			return nil, cli.Usagef("-J %s %s: only the first -J may give an extension", words[0], words[1])
		}
		dirs, inputExt = append(dirs, words[0]), cmp.Or(inputExt, extension(words))
	}
	h := &Transforms{Finder: speakerxform.NewFinder(call.Options(), set, dirs...), mask: f.SpeakerMask}
	scope := call.Config.For(tool, "HADAPT")
	source := func(setting, ext string) *speakerxform.Source {
		mask := scope.String(setting, f.SpeakerMask)
		return speakerxform.NewSource(set, func(u *speech.Utterance) (string, error) {
			speaker, err := match(mask, u)
			if err != nil {
				return "", err
			}
			return speakerxform.FileName(speaker, ext)
		}, h.Finder.Transform)
	}
	if h.Input = source("INXFORMMASK", inputExt); len(f.ParentDir) > 0 {
		h.Parent = source("PAXFORMMASK", parentExt)
	}
	return h, scope.Err()
}

func extension(words []string) string {
	if len(words) > 1 {
		return words[1]
	}
	return ""
}

// Speaker returns the speaker that the mask of -h finds in a file's name.
func (h *Transforms) Speaker(u *speech.Utterance) (string, error) { return match(h.mask, u) }

func match(mask string, u *speech.Utterance) (string, error) {
	speaker, ok := config.MatchMask(mask, u.Path)
	if !ok || speaker == "" {
		return "", fmt.Errorf("%s: the mask %q finds no speaker in this name; give -h a mask with a %% for each character of the speaker", u.Path, mask)
	}
	return speaker, nil
}
