package runfolder

import "io"

// pipe carries bytes to another goroutine in large chunks, so that hashing and
// writing run beside the simulation. Writing to it never fails: the reader reports errors.
type pipe struct {
	chunk      []byte
	full, free chan []byte
	done       chan struct{}
}

const (
	chunkSize = 256 << 10
	chunks    = 4
)

func newPipe(consume func(io.WriterTo)) *pipe {
	p := &pipe{full: make(chan []byte, chunks), free: make(chan []byte, chunks), done: make(chan struct{})}
	for range chunks - 1 {
		p.free <- nil
	}
	go func() {
		defer close(p.done)
		consume(p)
		// After an error, keep the writer from blocking.
		_, _ = p.WriteTo(io.Discard)
	}()
	return p
}

func (p *pipe) Write(b []byte) (int, error) {
	if len(p.chunk)+len(b) > chunkSize {
		p.full <- p.chunk
		p.chunk = (<-p.free)[:0]
	}
	p.chunk = append(p.chunk, b...)
	return len(b), nil
}

// WriteTo copies the chunks until the pipe is closed.
func (p *pipe) WriteTo(w io.Writer) (total int64, err error) {
	for chunk := range p.full {
		n, err := w.Write(chunk)
		p.free <- chunk
		if total += int64(n); err != nil {
			return total, err
		}
	}
	return total, nil
}

func (p *pipe) close() {
	p.full <- p.chunk
	close(p.full)
	<-p.done
}
