package recording

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/klauspost/compress/flate"

	"github.com/gllcds/gllcds/internal/files/sigmf"
)

const (
	maxMembers = 10_000
	zipMagic   = "PK\x03\x04"
)

// member is an open file of an archive.
type member struct{ io.ReadCloser }

// nextMember steps through an archive, and returns io.EOF after its last file.
type nextMember func() (name string, contents io.Reader, err error)

// membersOf returns nil if r is no archive.
func membersOf(r *bufio.Reader) nextMember {
	if startsWith(r, zipMagic) {
		return zipMembers(r)
	}
	if head, _ := r.Peek(262); len(head) < 262 || string(head[257:]) != "ustar" {
		return nil
	}
	archive := tar.NewReader(r)
	return func() (string, io.Reader, error) {
		for {
			h, err := archive.Next()
			if err != nil {
				return "", nil, err
			}
			if h.FileInfo().Mode().IsRegular() {
				return h.Name, archive, nil
			}
		}
	}
}

// zipMembers goes by the header before each file, since archive/zip needs the directory at the end.
func zipMembers(r *bufio.Reader) nextMember {
	contents := io.LimitReader(r, 0)
	return func() (string, io.Reader, error) {
		_, err := io.Copy(io.Discard, contents)
		for i := 0; i < 24 && !startsWith(r, zipMagic); i++ {
			_, _ = r.Discard(1) // sizes may follow the file
		}
		var h struct {
			_                 [6]byte
			Flags, Method     uint16
			_                 [8]byte
			Size, _           uint32
			NameSize, Trailer uint16
		}
		if err != nil || !startsWith(r, zipMagic) || binary.Read(r, binary.LittleEndian, &h) != nil {
			return "", nil, errors.Join(err, io.EOF)
		}
		name := make([]byte, int(h.NameSize)+int(h.Trailer))
		if _, err := io.ReadFull(r, name); err != nil {
			return "", nil, err
		}
		switch name = name[:h.NameSize]; {
		case h.Flags&1 != 0 || h.Method != zip.Store && h.Method != zip.Deflate:
			return "", nil, zipRefusal(string(name))
		case h.Method == zip.Deflate:
			contents = flate.NewReader(r)
		case h.Flags&8 != 0 && h.Size == 0 && !startsWith(r, "PK\x07\x08") || h.Size == 1<<32-1:
			contents = r // its size is told only after it
		default:
			contents = io.LimitReader(r, int64(h.Size))
		}
		return string(name), contents, nil
	}
}

func zipRefusal(name string) error {
	return fmt.Errorf("%q is encrypted, or packed by another method than deflate: unpack it first", name)
}

func memberName(archive, name string) string {
	return filepath.Join(archive, filepath.Clean("/"+name))
}

// addFile adds a file that can be read more than once, and may be an archive.
func (s *Set) addFile(f file, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("%s lies within more than %d archives", f.name, maxDepth)
	}
	c := &cursor{archive: f}
	s.closers = append(s.closers, c)
	if err := c.rewind(); err != nil {
		return err
	}
	if c.next == nil {
		s.add(f, sigmf.Metadata{})
		return c.Close()
	}
	s.use(f)
	list := s.listInOrder
	if _, ok := c.in.closers[0].(stored); ok && len(c.in.closers) == 1 && startsWith(c.in.Reader, zipMagic) {
		list = s.listZip
	}
	files, err := list(c)
	if err == nil && len(files) > maxMembers {
		err = fmt.Errorf("it has more than %d files", maxMembers)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.name, err)
	}
	return s.addAll(f.name, files, depth+1)
}

func (s *Set) listZip(c *cursor) (files []file, err error) {
	disk := c.in.closers[0].(stored)
	info, err := disk.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(disk, info.Size())
	if err != nil {
		return s.listInOrder(c) // one that is cut short has no directory
	}
	for _, f := range archive.File {
		if f.Mode().IsDir() {
			continue
		}
		files = append(files, file{memberName(c.archive.name, f.Name), func() (io.ReadCloser, error) {
			in, err := f.Open()
			if errors.Is(err, zip.ErrAlgorithm) || f.Flags&1 != 0 {
				err = zipRefusal(f.Name)
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", c.archive.name, err)
			}
			return member{in}, nil
		}})
	}
	return files, nil
}

// listInOrder reads metadata on its way, since that may follow the samples that it describes.
func (s *Set) listInOrder(c *cursor) (files []file, err error) {
	defer c.Close()
	for index := 0; index <= maxMembers; index++ {
		name, contents, err := c.next()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) && index > 0 {
			break
		} else if err != nil {
			return nil, err
		}
		if name = memberName(c.archive.name, name); isMetadata(name) {
			if _, err := s.readMetadata(name, io.NopCloser(contents)); err != nil {
				return nil, err
			}
		}
		files = append(files, file{name, func() (io.ReadCloser, error) { return c.open(index) }})
	}
	return files, nil
}

func isMetadata(name string) bool {
	return extensionOf(name) == metaSuffix && !clutter.MatchString(filepath.Base(name))
}

// cursor is a place in an archive that can only be read forward. Opening its files in order takes one pass.
type cursor struct {
	archive file
	in      *Stream
	next    nextMember
	index   int // of the file that next gives
}

func (c *cursor) rewind() error {
	_ = c.Close() // it was only read
	packed, err := c.archive.open()
	if err == nil {
		c.in, err = unpack(c.archive.name, packed)
	}
	if err == nil {
		c.next, c.index = membersOf(c.in.Reader), 0
	}
	return err
}

func (c *cursor) open(index int) (_ io.ReadCloser, err error) {
	if c.in == nil || index < c.index {
		if err = c.rewind(); err == nil && c.next == nil {
			err = errors.New("it has changed")
		}
	}
	var contents io.Reader
	for ; err == nil && c.index <= index; c.index++ {
		_, contents, err = c.next()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.archive.name, err)
	}
	return member{io.NopCloser(contents)}, nil
}

func (c *cursor) Close() (err error) {
	if c.in != nil {
		err, c.in = c.in.Close(), nil
	}
	return err
}

var errSecondMember = errors.New("a pipe gives only the first recording of an archive, and this has more: name its file instead")

// addFirstMember adds the recording of an archive that comes through a pipe.
func (s *Set) addFirstMember(archive string, next nextMember) error {
	find := func() (string, io.Reader, error) {
		for range maxMembers {
			name, contents, err := next()
			full := memberName(archive, name)
			switch {
			case err != nil:
				return "", nil, err
			case isMetadata(full):
				if _, err := s.readMetadata(bare(full), io.NopCloser(contents)); err != nil {
					return "", nil, err
				}
			case name != "" && name[len(name)-1] != '/' && !clutter.MatchString(filepath.Base(bare(full))):
				return full, contents, nil
			}
		}
		return "", nil, io.EOF
	}
	name, contents, err := find()
	if errors.Is(err, io.EOF) {
		err = errors.New("the archive holds no recording")
	}
	if err != nil {
		return fmt.Errorf("%s: %w", archive, err)
	}
	rest := readerFunc(func([]byte) (int, error) {
		if _, _, err := find(); err == nil {
			return 0, errSecondMember
		}
		return 0, io.EOF
	})
	in := member{io.NopCloser(io.MultiReader(contents, rest))}
	if inner := extensionOf(name); inner == ".sigmf" || inner == ".tar" {
		return s.AddPipe(name, in)
	}
	_, meta := sigmf.Names(bare(name))
	s.add(file{name, func() (io.ReadCloser, error) { return in, nil }}, s.metadata[meta])
	return nil
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
