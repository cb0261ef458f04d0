// Package outdir writes output so that it appears whole or not at all, and
// never replaces what the program did not write.
package outdir

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Kind describes the folders of one command.
type Kind struct {
	Noun string // such as "an earlier run"
	// Marker is the file whose presence means that the folder is complete.
	// It must hold "generator": "gllcds" near its start.
	Marker string
	// Patterns match, with path.Match, the other files that the command may write.
	// A new folder replaces these. Whatever else the user has put there stays.
	Patterns []string
}

// Work in progress stays inside the folder, so that every rename is on one file system.
const (
	stagePrefix = ".gllcds-partial-"
	previous    = ".gllcds-previous"
)

// Dir is a folder being written.
type Dir struct {
	kind        Kind
	root, stage string
	created     bool
}

// Create starts a folder at root, which must be absent, empty, or of the same kind.
// Call Discard when done, whether or not Commit was called.
func Create(root string, kind Kind) (*Dir, error) {
	d := &Dir{kind: kind, root: root}
	if err := d.restore(); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(root)
	if d.created = errors.Is(err, fs.ErrNotExist); d.created {
		err = os.MkdirAll(root, 0o777)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use %s as the output folder: %w", root, err)
	}
	leftover := func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), stagePrefix) }
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !leftover(e) }) && !d.marked() {
		return nil, fmt.Errorf("%s is not empty and is not the folder of %s (it has no %s of ours): choose another folder", root, kind.Noun, kind.Marker)
	}
	for _, e := range entries {
		if leftover(e) {
			_ = os.RemoveAll(filepath.Join(root, e.Name())) // only space is at stake
		}
	}
	if d.stage, err = os.MkdirTemp(root, stagePrefix); err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", root, err)
	}
	return d, nil
}

func (d *Dir) marked() bool {
	f, err := os.Open(filepath.Join(d.root, d.kind.Marker))
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 4096))
	return bytes.Contains(head, []byte(`"gllcds`))
}

// Create creates the named file, which is given with slashes, and any folder that its name needs.
func (d *Dir) Create(name string) (io.WriteCloser, error) {
	working, path := filepath.Join(d.stage, name), filepath.Join(d.root, name)
	if err := os.MkdirAll(filepath.Dir(working), 0o777); err != nil {
		return nil, writeError(path, err)
	}
	f, err := os.Create(working)
	if err != nil {
		return nil, writeError(path, err)
	}
	return staged{f, path}, nil
}

// WriteFile writes the named file whole.
func (d *Dir) WriteFile(name string, data []byte) error {
	f, err := d.Create(name)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return cmp.Or(err, f.Close())
}

// Commit puts the new files in the place of the old. The marker leaves first
// and arrives last, so the folder never looks complete while it is mixed.
func (d *Dir) Commit() error {
	aside := filepath.Join(d.root, previous)
	err := d.move(d.root, aside, d.owned)
	if err == nil {
		err = d.move(d.stage, d.root, func(name string) bool { return name != d.kind.Marker })
	}
	if err == nil {
		err = os.Rename(filepath.Join(d.stage, d.kind.Marker), filepath.Join(d.root, d.kind.Marker))
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot finish %s: %w", d.root, err), d.restore())
	}
	return os.RemoveAll(aside)
}

// Discard removes what has not been committed.
func (d *Dir) Discard() {
	_ = os.RemoveAll(d.stage) // the next Create clears what is left
	if d.created {
		_ = os.Remove(d.root) // fails, as it should, once the folder holds anything
	}
}

// restore undoes a Commit that failed or was killed half way.
func (d *Dir) restore() error {
	aside := filepath.Join(d.root, previous)
	if _, err := os.Stat(filepath.Join(aside, d.kind.Marker)); err != nil {
		return nil //nolint:nilerr // nothing was set aside
	}
	if !d.marked() {
		if err := d.move(aside, d.root, d.owned); err != nil {
			return fmt.Errorf("cannot restore the earlier contents of %s from %s: %w", d.root, aside, err)
		}
	}
	return os.RemoveAll(aside)
}

func (d *Dir) owned(name string) bool {
	return name == d.kind.Marker || slices.ContainsFunc(d.kind.Patterns, func(pattern string) bool {
		ok, _ := path.Match(pattern, name)
		return ok
	})
}

// move moves the chosen files. The marker is the first to leave the root and the last to enter it.
func (d *Dir) move(from, to string, chosen func(string) bool) error {
	var names []string
	err := fs.WalkDir(os.DirFS(from), ".", func(name string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case strings.HasPrefix(name, ".gllcds-") && e.IsDir():
			return fs.SkipDir
		case name == d.kind.Marker && chosen(name):
			names = slices.Insert(names, 0, name)
		case !e.IsDir() && chosen(name):
			names = append(names, name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if to == d.root {
		slices.Reverse(names)
	}
	for _, name := range names {
		target := filepath.Join(to, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := os.Rename(filepath.Join(from, filepath.FromSlash(name)), target); err != nil {
			return err
		}
	}
	return nil
}
