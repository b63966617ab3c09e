package app

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/accentkit/accentkit/tools/internal/cli"
)

var linkCommand = cli.Command{
	Path: "link", Summary: "Make links named HVite, HERest, ... by which accentkit acts as HTK's tools.",
	Details: "Put the folder first on PATH and an HTK recipe runs unchanged.",
	Example: "accentkit link htk-links\nexport PATH=$PWD/htk-links:$PATH",
	New:     func() cli.Runner { return &link{} },
}

type link struct {
	Dir   string `arg:"" help:"The folder for the links; it is made if need be."`
	Force bool   `help:"Replace files that are not accentkit's, such as the real tools."`
}

func (c *link) Run(env *cli.Env) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	var paths []string
	for _, command := range Program().Commands {
		if command.Raw == nil {
			continue
		}
		path := filepath.Join(c.Dir, command.Path)
		if runtime.GOOS == "windows" {
			path += ".exe"
		}
		if !c.Force && !replaceable(path, self) {
			return fmt.Errorf("%s exists and is not a link to accentkit; choose another folder, or pass --force", path)
		}
		paths = append(paths, path)
	}
	if err := os.MkdirAll(c.Dir, 0o777); err != nil {
		return err
	}
	// The binary that "go run" makes is deleted when it exits.
	if strings.Contains(self, string(filepath.Separator)+"go-build") {
		if self, err = keepCopy(self, c.Dir); err != nil {
			return err
		}
	}
	for _, path := range paths {
		if err := replaceWithLink(path, self); err != nil {
			return err
		}
	}
	env.Printf("made %d links in %s; put that folder first on PATH\n", len(paths), c.Dir)
	return nil
}

func replaceable(path, self string) bool {
	existing, err := os.Lstat(path)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	if target, err := os.Readlink(path); err == nil {
		return target == self || strings.HasPrefix(filepath.Base(target), "accentkit")
	}
	ours, err := os.Stat(self)
	return err == nil && os.SameFile(existing, ours)
}

func keepCopy(self, dir string) (string, error) {
	path, err := filepath.Abs(filepath.Join(dir, filepath.Base(self)))
	if err != nil {
		return "", err
	}
	program, err := os.ReadFile(self)
	if err != nil {
		return "", err
	}
	if err := os.WriteFile(path+".tmp", program, 0o777); err != nil {
		return "", errors.Join(err, os.Remove(path+".tmp"))
	}
	return path, os.Rename(path+".tmp", path)
}

func replaceWithLink(path, target string) error {
	temp := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	// Windows allows symbolic links only to privileged users.
	if err := os.Symlink(target, temp); err != nil && os.Link(target, temp) != nil {
		return err
	}
	defer os.Remove(temp) //nolint:errcheck // it is gone unless the rename changed nothing
	return os.Rename(temp, path)
}
