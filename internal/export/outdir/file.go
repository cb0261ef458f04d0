package outdir

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// staged is a file under a working name. Its errors give the name that the user knows.
type staged struct {
	file *os.File
	path string
}

func (s staged) Write(b []byte) (int, error) {
	n, err := s.file.Write(b)
	return n, writeError(s.path, err)
}

func (s staged) Close() error { return writeError(s.path, s.file.Close()) }

func writeError(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// File is a single file that takes its name only on Commit.
type File struct{ staged }

// CreateFile starts a file. Call Discard when done, whether or not Commit was called.
// A device or a pipe is written directly.
func CreateFile(path string) (*File, error) {
	name, flags := filepath.Join(filepath.Dir(path), stagePrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		name, flags = path, os.O_WRONLY
	}
	f, err := os.OpenFile(name, flags, 0o666)
	if err != nil {
		return nil, writeError(path, err)
	}
	return &File{staged{f, path}}, nil
}

// Commit closes the file and gives it its name.
func (f *File) Commit() error {
	if err := f.Close(); err != nil || f.file.Name() == f.path {
		return err
	}
	return os.Rename(f.file.Name(), f.path)
}

// Discard removes the file unless it has been committed.
func (f *File) Discard() {
	_ = f.Close()
	if f.file.Name() != f.path {
		_ = os.Remove(f.file.Name())
	}
}

// Write makes a file of what write gives. It appears whole or not at all.
func Write(path string, write func(io.Writer) error) error {
	file, err := CreateFile(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := write(file); err != nil {
		return err
	}
	return file.Commit()
}
