// Package folder keeps an output folder whole: it replaces several files together, and locks others out.
package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/accentkit/accentkit/internal/leftovers"
)

// Staged is the next content of a folder, written beside it.
type Staged struct {
	// Dir is where to write.
	Dir             string
	target, scratch string
}

// Stage empties a scratch folder, which must be on the target's file system.
func Stage(target, scratch string) (*Staged, error) {
	s := &Staged{Dir: filepath.Join(scratch, "new"), target: target, scratch: scratch}
	if err := os.RemoveAll(scratch); err != nil {
		return nil, err
	}
	return s, os.MkdirAll(s.Dir, 0o777)
}

// Names lists the files that have been written, relative to the folder.
func (s *Staged) Names() (names []string, err error) {
	err = fs.WalkDir(os.DirFS(s.Dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, filepath.FromSlash(name))
		}
		return err
	})
	return names, err
}

// Commit moves the files into the target, and removes the stale ones there. Nothing
// is written any more, so a full disk cannot stop it halfway; any other failure is undone.
func (s *Staged) Commit(stale []string) (err error) {
	names, err := s.Names()
	if err != nil {
		return err
	}
	var moves [][2]string
	for _, name := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(names, stale)))) {
		if err := Owns(s.target, name); err != nil {
			return err
		}
		old := filepath.Join(s.target, name)
		if info, err := os.Lstat(old); err == nil && !info.IsDir() {
			moves = append(moves, [2]string{old, filepath.Join(s.scratch, "old", name)})
		}
	}
	for _, name := range names {
		moves = append(moves, [2]string{filepath.Join(s.Dir, name), filepath.Join(s.target, name)})
	}
	for _, move := range moves {
		if err := os.MkdirAll(filepath.Dir(move[1]), 0o777); err != nil {
			return err
		}
	}
	defer leftovers.Hold()()
	for done, move := range moves {
		if err = os.Rename(move[0], move[1]); err != nil {
			for _, move := range slices.Backward(moves[:done]) {
				err = errors.Join(err, os.Rename(move[1], move[0]))
			}
			return err
		}
	}
	return nil
}

// Discard removes the scratch folder. It is safe after Commit.
func (s *Staged) Discard() { _ = os.RemoveAll(s.scratch) }

// Owns returns an error if dir holds the named file only through a link to
// another folder, so that replacing it would change that folder.
func Owns(dir, name string) error {
	for sub := filepath.Dir(name); filepath.IsLocal(sub) && sub != "."; sub = filepath.Dir(sub) {
		link := filepath.Join(dir, sub)
		if info, err := os.Lstat(link); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			continue
		}
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s is a link, so writing %s would change another folder; remove the link, or write elsewhere", link, name)
		}
	}
	return nil
}

// ErrInUse says that another process holds a folder's lock.
var ErrInUse = errors.New("the folder is in use by another run; wait for that one, or choose another folder")

// Lock takes the lock in a file, which ends with the process at the latest.
func Lock(path string) (unlock func(), err error) {
	lock := flock.New(path, flock.SetPermissions(0o666))
	// Some network file systems have no locks, which is no reason to stop.
	if taken, err := lock.TryLock(); err == nil && !taken {
		return nil, ErrInUse
	}
	return func() { _ = lock.Close() }, nil
}
