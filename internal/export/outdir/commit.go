package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	// previous holds the old files during a commit.
	previous = hidden + "previous"
	// journal is a file in it that names the new ones, so that a commit can be undone.
	journal = hidden + "new"
)

// Commit puts the new files in the place of the old. The marker leaves first
// and arrives last, so the folder never looks complete while it is mixed.
func (d *Dir) Commit() error {
	arriving := d.markerLast(slices.Collect(maps.Keys(d.files)))
	for _, name := range arriving {
		if err := d.vacant(name); err != nil {
			return err
		}
	}
	if err := d.spareInputs(); err != nil {
		return err
	}
	if err := d.exchange(arriving); err != nil {
		return errors.Join(fmt.Errorf("cannot finish %s: %w", d.name, err), d.restore())
	}
	return os.RemoveAll(d.path(previous))
}

func (d *Dir) exchange(arriving []string) error {
	aside := d.path(previous)
	if err := os.Mkdir(aside, 0o777); err != nil {
		return err
	}
	for _, name := range slices.Backward(d.markerLast(slices.Collect(maps.Keys(d.old)))) {
		if d.linked[name] == nil && d.replaces(name) {
			if err := move(name, d.root, aside); err != nil {
				return err
			}
		}
	}
	plain := slices.DeleteFunc(slices.Clone(arriving), func(name string) bool { return d.linked[name] != nil })
	err := os.WriteFile(filepath.Join(aside, journal), []byte(strings.Join(plain, "\n")), 0o666)
	for _, name := range arriving {
		switch f := d.linked[name]; {
		case err != nil:
		case f != nil:
			err = f.Commit()
		default:
			err = move(name, d.stage, d.root)
		}
	}
	return err
}

// restore undoes a Commit that failed or was killed half way.
func (d *Dir) restore() error {
	aside := d.path(previous)
	if _, err := os.Stat(aside); err != nil {
		return nil //nolint:nilerr // nothing was set aside
	}
	if _, err := os.Lstat(d.path(d.kind.Marker)); err == nil {
		return os.RemoveAll(aside) // the commit had ended, or had not begun
	}
	arrived, _ := os.ReadFile(filepath.Join(aside, journal))
	for name := range strings.SplitSeq(string(arrived), "\n") {
		if filepath.IsLocal(name) {
			_ = os.Remove(d.path(name)) // it may not have come yet
		}
	}
	_ = os.Remove(filepath.Join(aside, journal))
	var names []string
	err := fs.WalkDir(os.DirFS(aside), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			names = append(names, name)
		}
		return err
	})
	for _, name := range d.markerLast(names) {
		if err == nil {
			err = move(name, aside, d.root)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot restore the earlier contents of %s from %s: %w", d.name, aside, err)
	}
	return os.RemoveAll(aside)
}

func (d *Dir) markerLast(names []string) []string {
	slices.Sort(names)
	if i := slices.Index(names, d.kind.Marker); i >= 0 {
		names = append(slices.Delete(names, i, i+1), d.kind.Marker)
	}
	return names
}

func move(name, from, to string) error {
	target := filepath.Join(to, name)
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	return os.Rename(filepath.Join(from, name), target)
}
