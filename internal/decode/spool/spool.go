// Package spool keeps a stream of any length for a second pass, in bounded memory.
package spool

import (
	"fmt"
	"io"
	"os"
)

// memory is how much is held before it moves to a temporary file. Short streams never need one.
const memory = 2 << 20

// Spool is bytes appended one after another. The zero value is empty.
type Spool struct {
	file   *os.File
	onDisk int64
	recent []byte
}

// Len returns the number of bytes so far.
func (s *Spool) Len() int64 { return s.onDisk + int64(len(s.recent)) }

// Append adds bytes at the end.
func (s *Spool) Append(bytes []byte) error {
	if s.recent = append(s.recent, bytes...); len(s.recent) < memory {
		return nil
	}
	if err := s.spill(); err != nil {
		return fmt.Errorf("cannot use a temporary file (TMPDIR says where): %w", err)
	}
	return nil
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "gllcds-spool-"); err != nil {
			return err
		}
		// Where an open file can lose its name, not even a kill leaves it behind.
		_ = os.Remove(s.file.Name())
	}
	n, err := s.file.Write(s.recent)
	s.onDisk += int64(n)
	s.recent = append(s.recent[:0], s.recent[n:]...)
	return err
}

// ReadAt implements io.ReaderAt.
func (s *Spool) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < s.onDisk {
		if n, err = s.file.ReadAt(p[:min(int64(len(p)), s.onDisk-offset)], offset); err != nil {
			return n, err
		}
	}
	from := min(max(offset-s.onDisk, 0), int64(len(s.recent)))
	if n += copy(p[n:], s.recent[from:]); n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// Discard empties the spool and removes its file.
func (s *Spool) Discard() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name()) // for Windows; elsewhere the name has already gone
	}
	*s = Spool{}
}
