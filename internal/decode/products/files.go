package products

import (
	"cmp"
	"io"
)

// flushSize makes writes large enough that their number does not matter.
const flushSize = 128 << 10

// files keeps the open files of a folder, and the first error of any.
type files struct {
	create func(name string) (io.WriteCloser, error)
	opened []*file
	err    error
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

func (fs *files) close() error {
	for _, f := range fs.opened {
		f.flush()
		if err := f.out.Close(); fs.err == nil {
			fs.err = err
		}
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
		f.flush()
	}
}

func (f *file) flush() {
	if f.owner.err == nil && len(f.buf) > 0 {
		_, f.owner.err = f.out.Write(f.buf)
	}
	f.buf = f.buf[:0]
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
