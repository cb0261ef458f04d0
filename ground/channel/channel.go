// Package channel turns clean symbols into what a receiver delivers: noisy, faded, slipped and
// quantised, or modulated onto a subcarrier. It streams, and a seed gives the same bytes on every CPU.
// Its Log tells package score what a decoder could still have got. docs/channel.md is the reference.
package channel

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"slices"
)

// Channel is a source with its impairments worked out.
type Channel struct {
	line      *timeline
	options   Options
	pass      *pass // nil unless the options name one
	spans     []span
	fullScale float64 // what the ends of an integer format stand for, where a clean symbol is 1
}

// New checks the options against the source.
func New(source Source, o Options) (*Channel, error) {
	o.Events = slices.DeleteFunc(sorted(o.Events), Event.idle)
	line, err := source.timeline()
	if err := cmp.Or(o.check(), err); err != nil {
		return nil, err
	}
	c := &Channel{line: line, options: o}
	if c.pass, err = newPass(line, &c.options); err != nil {
		return nil, err
	}
	if err := c.plan(); err != nil {
		return nil, err
	}
	return c, nil
}

// Transmit reads the source's packed symbols from src, and writes what arrives to dst.
// Whatever it has read is written before it reads again, so it can sit in a live pipe.
func (c *Channel) Transmit(ctx context.Context, dst io.Writer, src io.Reader) (*Log, error) {
	origin, err := c.seek(src)
	if err != nil {
		return nil, err
	}
	return c.transmit(ctx, dst, src, origin)
}

// seek passes over what a run sent long before the pass, and returns the symbol that src is at then.
func (c *Channel) seek(src io.Reader) (origin int64, err error) {
	if c.pass == nil {
		return 0, nil
	}
	origin = c.pass.origin()
	if file, ok := src.(io.Seeker); ok {
		if _, err := file.Seek(origin/8, io.SeekCurrent); err == nil {
			return origin, nil
		}
	}
	_, err = io.CopyN(io.Discard, src, origin/8)
	return origin, err
}

func (c *Channel) transmit(ctx context.Context, dst io.Writer, src io.Reader, origin int64) (*Log, error) {
	out, stream := newOutput(ctx, dst, c.options, c.fullScale), 2*uint64(c.options.Pass)
	t := transmission{Channel: c, out: out, noise: newGaussian(c.options.Seed, stream)}
	t.in = input{r: src, hash: sha256.New(), beforeRead: out.flush, start: origin, end: origin, position: origin}
	if c.options.Format == IQ {
		t.radio = c.newRadio(newGaussian(c.options.Seed, stream+1))
	}
	var err error
	for i := 0; i < len(c.spans) && err == nil; i++ {
		err = t.send(&c.spans[i])
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case t.in.position == 0:
		return nil, errors.New("the input has no symbols")
	case t.sent == 0:
		return nil, ErrNothingLeft
	}
	if err := out.close(); err != nil {
		return nil, err
	}
	return c.log(&t), nil
}

func (c *Channel) log(t *transmission) *Log {
	l := &Log{
		Options: c.options, InputSHA256: c.line.sha256,
		InputSymbols: t.in.position, OutputSymbols: t.sent, Amplitude: c.options.gain() * t.out.unit,
	}
	if l.InputSHA256 == "" {
		t.in.hash.Write(t.in.buffer[:(t.in.position-t.in.start+7)/8])
		l.ReadSHA256 = hex.EncodeToString(t.in.hash.Sum(nil))
	}
	if t.radio != nil {
		l.OutputSamples = t.radio.samples
	}
	if c.pass != nil {
		l.station = c.pass.Station.String()
		for _, s := range c.spans {
			if n := len(l.levels); !s.absent && !s.inserted && s.first < l.InputSymbols && (n == 0 || l.levels[n-1].EsN0 != s.esn0) {
				l.levels = append(l.levels, step{s.first, s.esn0})
			}
		}
	}
	l.Events = slices.DeleteFunc(append([]Event{}, l.Events...), func(e Event) bool {
		return e.Symbol > l.InputSymbols || e.Symbol == l.InputSymbols && e.Kind != Stop
	})
	for i, e := range l.Events {
		l.Events[i].Output = c.outputOf(e)
	}
	return l
}

// transmission is the state of one pass over the symbols.
type transmission struct {
	*Channel
	in    input
	out   *output
	noise *gaussian
	radio *radio // nil unless the format is iq
	sent  int64
	quiet [blockSize]float32
}

// take returns between one and n samples of noise, without the cost if the level has none.
func (t *transmission) take(l level, n int) []float32 {
	if l.sigma > 0 {
		return t.noise.take(n)
	}
	samples := t.quiet[:min(n, blockSize)]
	clear(samples)
	return samples
}

func (t *transmission) send(s *span) error {
	if t.radio != nil {
		t.radio.tune(s)
	}
	var done int64
	if !s.inserted {
		done = t.in.position - s.first // the input of a pass starts late
	}
	for done < s.count {
		packed, first, err := t.in.peek()
		if err != nil {
			return err
		}
		n := int(min(s.count-done, int64(8*len(packed)-first)))
		if s.inserted {
			// Every symbol of the span is a copy of the one under way.
			packed, first = slices.Repeat([]byte{-(packed[0] >> (7 - first) & 1)}, blockSize/8), 0
			n = int(min(s.count-done, blockSize))
		} else {
			t.in.position += int64(n)
		}
		if !s.absent {
			t.emit(s, done, packed, first, n)
		}
		if done += int64(n); t.out.err != nil {
			return t.out.err
		}
	}
	return nil
}

// emit sends n symbols, which start at bit first of packed and follow done others of their span.
func (t *transmission) emit(s *span, done int64, packed []byte, first, n int) {
	t.sent += int64(n)
	for i := 0; i < n && t.out.err == nil; {
		if t.radio != nil {
			sign := float32(packed[(first+i)/8]>>(^(first+i)&7)&1)*2 - 1
			i++
			t.radio.modulate(t, level{sign * s.signal, s.sigma}, t.position(s, done+int64(i)))
			continue
		}
		samples := t.take(s.level, n-i)
		s.mix(samples, packed, first+i)
		t.out.put(samples)
		i += len(samples)
	}
}

// input reads packed symbols in pieces that need not be whole bytes.
type input struct {
	r          io.Reader
	beforeRead func() error
	hash       hash.Hash // of what came before start
	buffer     [32 << 10]byte
	start, end int64 // the symbols in buffer
	position   int64
}

// peek returns at least one symbol, from bit first of packed. Move position to use them up.
func (in *input) peek() (packed []byte, first int, err error) {
	if in.position == in.end {
		if err := in.beforeRead(); err != nil {
			return nil, 0, err
		}
		in.hash.Write(in.buffer[:(in.end-in.start)/8])
		in.start = in.end
		n, err := io.ReadAtLeast(in.r, in.buffer[:], 1)
		if err != nil {
			return nil, 0, err
		}
		in.end += 8 * int64(n)
	}
	return in.buffer[(in.position-in.start)/8 : (in.end-in.start)/8], int(in.position % 8), nil
}
