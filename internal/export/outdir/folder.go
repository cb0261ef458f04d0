package outdir

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Work in progress stays inside the folder, so that every rename is on one file system.
const (
	hidden      = ".gllcds-"
	stagePrefix = hidden + "partial-"
)

var errBusy = errors.New("another gllcds is writing it: wait for that to end, or choose another folder")

// Dir is a folder being written. Its files may be written on any goroutine.
type Dir struct {
	guard       *Guard
	kind        Kind
	name        string // as the user gave it
	root, stage string
	created     bool
	unlock      func()
	old         map[string]fs.FileInfo // what an earlier command wrote and nobody has changed

	mu     sync.Mutex
	files  map[string]manifest.File
	linked map[string]*File // those whose earlier selves were moved elsewhere, and left a link
}

// Folder starts a folder, which must be absent, empty, or of the same kind.
// Call Discard when done, whether or not Commit was called.
func (g *Guard) Folder(name string, kind Kind) (*Dir, error) {
	d := &Dir{guard: g, kind: kind, name: name, old: map[string]fs.FileInfo{}, files: map[string]manifest.File{}, linked: map[string]*File{}}
	if err := d.take(); err != nil {
		return nil, fmt.Errorf("cannot use %s as the output folder: %w", name, err)
	}
	if err := d.prepare(); err != nil {
		d.Discard()
		return nil, err
	}
	return d, nil
}

// take makes the folder if need be, and locks it.
func (d *Dir) take() (err error) {
	d.root = follow(cmp.Or(strings.TrimRight(d.name, "/"), d.name))
	_, err = os.Stat(d.root)
	d.created = errors.Is(err, fs.ErrNotExist)
	if err = os.MkdirAll(d.root, 0o777); err == nil {
		d.root, err = filepath.EvalSymlinks(d.root)
	}
	if err == nil {
		d.unlock, err = lock(d.root)
	}
	return err
}

// prepare finds what may be replaced, and clears what a writer that was killed has left.
func (d *Dir) prepare() error {
	if err := d.restore(); err != nil {
		return err
	}
	entries, err := os.ReadDir(d.root)
	if err != nil {
		return writeError(d.name, err)
	}
	listed := d.kind.list(d.root)
	visible := slices.DeleteFunc(slices.Clone(entries), func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), hidden) })
	if listed == nil && len(visible) > 0 {
		return fmt.Errorf("%s is not empty and is not the folder of %s (it has no %s of ours): choose another folder", d.name, d.kind.Noun, d.kind.Marker)
	}
	if len(visible) > 1 && d.borrowed(listed) {
		return fmt.Errorf("%s is not the folder of %s (its %s is a copy that goes with other files): choose another folder", d.name, d.kind.Noun, d.kind.Marker)
	}
	for name, sum := range listed {
		if info := Unchanged(d.path(name), sum); info != nil {
			d.old[name] = info
		}
	}
	if err := d.spareInputs(); err != nil {
		return err
	}
	for _, e := range entries {
		// A plain file of that name may be the output of a command that is still at work.
		if e.IsDir() && strings.HasPrefix(e.Name(), stagePrefix) {
			_ = os.RemoveAll(d.path(e.Name())) // only space is at stake
		}
	}
	d.stage, err = os.MkdirTemp(d.root, stagePrefix)
	return writeError(d.name, err)
}

// borrowed reports whether the marker was copied here, as a manifest is to go with a capture: a folder of
// another kind lists it, or else none of its files came with it. One file alone may well have been deleted.
func (d *Dir) borrowed(listed map[string]manifest.File) bool {
	for _, other := range d.guard.Kinds {
		if other.Marker != d.kind.Marker {
			if _, ok := other.list(d.root)[d.kind.Marker]; ok {
				return true
			}
		}
	}
	for name := range listed {
		if _, err := os.Lstat(d.path(name)); err == nil && name != d.kind.Marker {
			return false
		}
	}
	return len(listed) > 2
}

func (d *Dir) path(name string) string { return filepath.Join(d.root, name) }

func (d *Dir) spareInputs() error {
	for _, name := range slices.Sorted(maps.Keys(d.old)) {
		if err := d.guard.spare(d.name, d.old[name]); err != nil {
			return err
		}
	}
	return nil
}

// replaces reports whether an earlier file of that name is there, as it was found at the start.
func (d *Dir) replaces(name string) bool {
	was := d.old[name]
	now, err := os.Stat(d.path(name))
	return err == nil && was != nil && now.Size() == was.Size() && now.ModTime().Equal(was.ModTime())
}

// vacant refuses a name that something of the user's has.
func (d *Dir) vacant(name string) error {
	if _, err := os.Lstat(d.path(name)); err == nil && !d.replaces(name) {
		return fmt.Errorf("%s is in the way, and is not as gllcds wrote it: move or delete it, or choose another folder", filepath.Join(d.name, name))
	}
	return nil
}

// Create creates the named file, which is given with slashes, and any folder that its name needs.
func (d *Dir) Create(name string) (io.WriteCloser, error) {
	if err := d.vacant(name); err != nil {
		return nil, err
	}
	f := &File{guard: new(Guard), name: filepath.Join(d.name, name)}
	info, err := os.Lstat(d.path(name))
	if err == nil && info.Mode()&fs.ModeSymlink != 0 {
		f.place = follow(d.path(name))
		if err = f.stage(d.old[name]); err == nil {
			d.mu.Lock()
			defer d.mu.Unlock()
			d.linked[name] = f
		}
	} else if err = os.MkdirAll(filepath.Dir(filepath.Join(d.stage, name)), 0o777); err == nil {
		f.file, err = os.Create(filepath.Join(d.stage, name))
	}
	if err != nil {
		return nil, writeError(f.name, err)
	}
	m := &member{dir: d, name: name, file: f, sum: newSummer(d.kind.Quick)}
	f.out = io.MultiWriter(f.file, &m.sum)
	return m, nil
}

// member is a file of a folder, which lists it once it is closed.
type member struct {
	dir  *Dir
	name string
	file *File
	sum  summer
}

func (m *member) Write(b []byte) (int, error) { return m.file.Write(b) }

func (m *member) Close() error {
	m.dir.mu.Lock()
	defer m.dir.mu.Unlock()
	m.dir.files[m.name] = m.sum.file()
	return m.file.Close()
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

// Files returns the size and hash of each file that has been closed, for the marker.
func (d *Dir) Files() map[string]manifest.File {
	d.mu.Lock()
	defer d.mu.Unlock()
	return maps.Clone(d.files)
}

// Discard removes what has not been committed, and lets other writers in.
func (d *Dir) Discard() {
	for _, f := range d.linked {
		f.Discard()
	}
	_ = os.RemoveAll(d.stage) // the next writer clears what is left
	d.unlock()
	if d.created {
		_ = os.Remove(d.root) // fails, as it should, once the folder holds anything
	}
}
