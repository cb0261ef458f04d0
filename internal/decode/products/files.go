package products

import (
	"cmp"
	"io"
	"slices"
)

// flushSize makes writes large enough that their number does not matter, and small enough to stay in a cache.
const flushSize = 128 << 10

// files keeps the open files of a folder, and the first error of any.
// Writing and hashing take as long as making the bytes, so another goroutine does them.
type files struct {
	create func(name string) (io.WriteCloser, error)
	opened []*file
	err    error
	writer relay[block]
}

// block is bytes on their way to a file.
type block struct {
	out io.Writer
	buf []byte
}

func newFiles(create func(name string) (io.WriteCloser, error)) files {
	return files{create: create, writer: relay[block]{work: func(b block) error {
		_, err := b.out.Write(b.buf)
		return err
	}}}
}

// file gathers bytes for one file. A nil file is one that was not asked for.
type file struct {
	owner *files
	out   io.WriteCloser
	buf   []byte
}

func (fs *files) open(name string) *file {
	f := &file{owner: fs}
	if fs.err == nil {
		f.out, fs.err = fs.create(name)
	}
	if fs.err == nil {
		fs.opened = append(fs.opened, f)
	}
	return f
}

// send hands bytes over to be written, and returns an empty buffer in exchange.
func (fs *files) send(out io.Writer, buf []byte) []byte {
	if fs.err == nil && len(buf) > 0 {
		buf = slices.Grow(fs.writer.send(block{out, buf}).buf[:0], len(buf))
		fs.err = fs.writer.err
	}
	return buf[:0]
}

func (fs *files) close() error {
	for _, f := range fs.opened {
		f.buf = fs.send(f.out, f.buf)
	}
	fs.err = cmp.Or(fs.err, fs.writer.wait())
	for _, f := range fs.opened {
		fs.err = cmp.Or(fs.err, f.out.Close())
	}
	fs.opened = nil
	return fs.err
}

func (f *file) write(bytes []byte) {
	if f != nil {
		f.keep(append(f.buf, bytes...))
	}
}

// keep takes back buf after the caller has appended to it.
func (f *file) keep(buf []byte) {
	if f.buf = buf; len(buf) >= flushSize {
		f.buf = f.owner.send(f.out, buf)
	}
}

// put writes a whole file.
func (fs *files) put(name string, contents []byte) {
	if fs.err != nil {
		return
	}
	var out io.WriteCloser
	if out, fs.err = fs.create(name); fs.err == nil {
		_, err := out.Write(contents)
		fs.err = cmp.Or(err, out.Close())
	}
}
