package outdir

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// File is a single output. Its errors give the name that the user knows.
type File struct {
	guard *Guard
	name  string
	out   io.Writer
	file  *os.File // nil for standard output
	place string   // where the file goes on Commit; empty for a stream
}

// File starts the output that the user named. Call Discard when done, whether or not Commit was called.
func (g *Guard) File(name string) (f *File, err error) {
	if name == "" {
		return nil, errors.New("the name of an output is empty")
	}
	f = &File{guard: g, name: name}
	if !IsStream(name) {
		f.place = follow(name)
	}
	if slices.ContainsFunc(g.writing, f.shares) {
		return nil, fmt.Errorf("%s is named for two outputs: choose another name", name)
	}
	existing, err := f.check()
	switch {
	case err != nil:
		return nil, err
	case f.place != "":
		err = f.stage(existing)
	case name == Stdout || os.SameFile(existing, g.stdoutInfo()):
		f.out = g.Stdout
	default:
		f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
		f.out = f.file
	}
	if err != nil {
		return nil, writeError(name, err)
	}
	g.writing = append(g.writing, f)
	return f, nil
}

// maker is how a channel's log and SigMF metadata name the program that wrote them.
var maker = regexp.MustCompile(`"(generator|core:recorder)":\s*"gllcds[" ]`)

// Sidecar starts a file whose name the program chose. It replaces only one that bears the program's name as its maker.
func (g *Guard) Sidecar(name string) (*File, error) {
	if head := Head(name); len(head) > 0 && !maker.Match(head) {
		return nil, fmt.Errorf("%s goes with the output, and would replace a file that gllcds did not write: choose another output", name)
	}
	return g.File(name)
}

// Head returns the start of the file that writing to name would replace, if any.
func Head(name string) []byte {
	if IsStream(name) {
		return nil
	}
	f, err := os.Open(name)
	if err != nil {
		return nil
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 64<<10))
	return head
}

// Check finds out before some long work whether its output can be written.
func (g *Guard) Check(name string) error {
	if IsStream(name) {
		return nil // a pipe must be opened only once
	}
	f, err := g.File(name)
	if err == nil {
		f.Discard()
	}
	return err
}

// Write makes an output of what write gives.
func (g *Guard) Write(name string, write func(io.Writer) error) error {
	f, err := g.File(name)
	if err != nil {
		return err
	}
	defer f.Discard()
	out := bufio.NewWriterSize(f, 1<<16)
	if err := write(out); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return f.Commit()
}

func (g *Guard) stdoutInfo() (info fs.FileInfo) {
	if f, ok := g.Stdout.(*os.File); ok {
		info, _ = f.Stat()
	}
	return info
}

// shares reports whether two outputs would take the same place.
func (f *File) shares(other *File) bool {
	if f.place == "" || other.place == "" {
		return f.name == Stdout && other.name == Stdout
	}
	dirA, _ := os.Stat(filepath.Dir(f.place))
	dirB, _ := os.Stat(filepath.Dir(other.place))
	a, b := filepath.Base(f.place), filepath.Base(other.place)
	folds := runtime.GOOS == "windows" || runtime.GOOS == "darwin"
	return os.SameFile(dirA, dirB) && (a == b || folds && strings.EqualFold(a, b))
}

// check applies the rule to what is in the output's place now, and returns that.
func (f *File) check() (fs.FileInfo, error) {
	existing, err := os.Stat(f.name)
	if f.name == Stdout {
		existing, err = f.guard.stdoutInfo(), nil
	}
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, writeError(f.name, err)
	case existing == nil:
		return nil, nil
	case existing.IsDir():
		return nil, fmt.Errorf("%s is a folder: name a file", f.name)
	}
	if err := f.guard.spare(shown(f.name), existing); err != nil {
		return nil, err
	}
	if f.place != "" && existing.Mode().Perm()&0o222 == 0 {
		return nil, fmt.Errorf("cannot write %s: it is read-only", f.name)
	}
	return existing, nil
}

// stage opens a working file beside the place, so that the rename is on one file system.
func (f *File) stage(existing fs.FileInfo) (err error) {
	dir, _ := filepath.Split(f.place)
	if f.file, err = os.OpenFile(dir+stagePrefix+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return err
	}
	if f.out = f.file; existing != nil {
		_ = f.file.Chmod(existing.Mode().Perm()) // some file systems have no modes
	}
	return nil
}

func (f *File) Write(b []byte) (int, error) {
	n, err := f.out.Write(b)
	return n, writeError(f.name, err)
}

// Close ends the writing. The file has yet to be committed.
func (f *File) Close() error {
	if f.file == nil {
		return nil
	}
	if err := f.file.Close(); !errors.Is(err, os.ErrClosed) {
		return writeError(f.name, err)
	}
	return nil
}

// Commit closes the file and gives it its name.
func (f *File) Commit() error {
	if err := f.Close(); err != nil || f.place == "" {
		return err
	}
	if _, err := f.check(); err != nil {
		return err
	}
	return writeError(f.name, os.Rename(f.file.Name(), f.place))
}

// Discard removes the file unless it has been committed.
func (f *File) Discard() {
	f.guard.writing = slices.DeleteFunc(f.guard.writing, func(other *File) bool { return other == f })
	if _ = f.Close(); f.place != "" {
		_ = os.Remove(f.file.Name())
	}
}

func shown(name string) string {
	if name == Stdout {
		return "standard output"
	}
	return name
}

func writeError(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", shown(name), cmp.Or(errors.Unwrap(err), err)) // without the working name
}
