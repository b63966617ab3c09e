package modelio_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/modelio"
)

func TestTransformsAreFoundAcrossFiles(t *testing.T) {
	dirs := []string{t.TempDir(), t.TempDir()}
	classes := &hmm.BaseClasses{Name: "global", Classes: []string{"{*.state[2].mix[1]}"}}
	transform := func(name, parent string) *hmm.Transform {
		x := &hmm.Transform{Name: name, BaseClasses: classes, Kind: hmm.CMLLR, Assignment: []int{0}}
		if parent != "" {
			x.Parent = &hmm.Transform{Name: parent, External: true}
		}
		return x
	}
	for i, o := range []hmm.Object{classes, transform("base", ""), transform("child", "base"), transform("loop", "loop")} {
		if err := modelio.SaveTransforms(formats.Options{}, filepath.Join(dirs[i%2], hmm.MacroOf(o).Name().Name), i == 2, o); err != nil {
			t.Fatal(err)
		}
	}
	finder := modelio.NewTransforms(formats.Options{}, nil, dirs...)
	child, err := finder.Transform("child")
	if err != nil || child.Parent.External || child.BaseClasses != child.Parent.BaseClasses || len(child.BaseClasses.Classes) != 1 {
		t.Errorf("got %+v, %v", child, err)
	}
	if _, err := finder.Transform("loop"); err == nil || !strings.Contains(err.Error(), "its own parent") {
		t.Errorf("a loop gave %v", err)
	}
	if _, err := finder.Transform("absent"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("an absent transform gave %v", err)
	}
}
