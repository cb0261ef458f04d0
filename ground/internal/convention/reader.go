// Package convention turns the real samples of a recording into soft symbols. It finds from
// the data what their type leaves open: the level of zero, the order of bits, the samples
// to a symbol, and the order and signs of the two symbols of a pair.
//
// It holds samples back until one way of reading them shows a marker. Unless another way
// shows it better, they are read plainly, and so they are if none ever does.
package convention

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// Lengths in samples. Reading goes by these steps, so its result does not depend on how a pipe delivers the bytes.
const (
	block        = 4096 // in symbols
	chunk        = 2 * block
	mostHeld     = 1 << 21
	mostSearched = 1 << 23   // 128 frames
	liveHeld     = 5 * chunk // which leaves a frame's end, with the framer's delay, less than a frame late
)

// Options says what is known of the samples.
type Options struct {
	Type       sample.Type // zero if unknown
	Stated     bool        // whether Type must be kept even if another fits
	SampleRate float64     // 0 if unknown
	Profile    frame.Profile
	Live       bool
}

// Reader is a framer.Source.
type Reader struct {
	in      io.Reader
	err     error // what ended in
	options Options
	search  *search

	raw        []byte
	base       int64 // the sample at which raw starts
	next, seen int64 // the first sample not yet given out; and not yet examined
	head       []byte
	doubt      error

	form            form
	settled, proven bool
	// The form holds from this symbol on. Before it, a symbol was a sample.
	origin, symbols int64
	scaler          symbol.Scaler
	floats, sums    []float32
	soft            []int8
}

// NewReader reads as far as it must to know the type of the samples.
func NewReader(in io.Reader, o Options) *Reader {
	r := &Reader{in: in, options: o, search: &search{probe: framer.NewProbe(o.Profile), steps: stepsOf(o.SampleRate)}}
	r.form = form{Type: sample.U8, step: 1}
	size := int64(symbol.SniffSize)
	if o.Live {
		size = frame.Symbols / 8
	}
	r.head = slices.Clone(r.bytes(0, size))
	r.form.Type = o.Type
	// Of all extensions, that of packed symbols says least.
	if guess, sure := symbol.Guess(r.head); o.Type == (sample.Type{}) || o.Type == sample.Packed && !o.Stated && sure {
		r.form.Type, _ = sample.Parse(string(guess)) // it is one of the four
	}
	if r.form.Type == sample.Packed && len(r.head) >= 512 && slices.Max(r.head) < 16 && slices.Max(r.head) > 0 {
		r.form.Type = sample.U8 // a byte to a symbol
	}
	if !r.look() && !r.tryOtherTypes(trial{}, 0) {
		r.doubt = r.search.colour(r.form.Type, r.bytes(0, r.seen))
	}
	return r
}

// bytes returns a range of samples, which is short only at the end of the stream.
func (r *Reader) bytes(from, to int64) []byte {
	bits := int64(r.form.Bits)
	for need := ((to-r.base)*bits + 7) / 8; int64(len(r.raw)) < need && r.err == nil; {
		r.raw = slices.Grow(r.raw, 1<<16)
		var n int
		n, r.err = r.in.Read(r.raw[len(r.raw):cap(r.raw)])
		r.raw = r.raw[:len(r.raw)+n]
	}
	to = min(to, r.end())
	return r.raw[(min(from, to)-r.base)*bits/8 : ((to-r.base)*bits+7)/8]
}

func (r *Reader) end() int64 { return r.base + 8*int64(len(r.raw))/int64(r.form.Bits) }

// dropBefore waits until it frees most of raw, so that each byte is seldom moved.
func (r *Reader) dropBefore(at int64) {
	at = min(at, r.end()) &^ 7
	if n := (at - r.base) * int64(r.form.Bits) / 8; n > int64(len(r.raw))*2/3 {
		r.raw, r.base = slices.Delete(r.raw, 0, int(n)), at
	}
}

// look examines chunks until it knows the form, or holds as much as it may. It reports whether it has just found the form.
func (r *Reader) look() (found bool) {
	held := int64(mostHeld)
	if r.options.Live {
		held = int64(min(max(liveHeld, 64*r.options.SampleRate), mostHeld))
	}
	for !r.settled && r.seen-r.next < held {
		r.bytes(r.seen, r.seen+chunk)
		r.seen += chunk
		r.settled = r.seen > r.end() || float64(r.seen) > max(mostSearched, 3600*r.options.SampleRate)
		// The longer a step, the more samples it needs, and the more seldom it is tried.
		shorter := 0.0
		for _, turn := range []struct{ longest, period int64 }{{4, chunk}, {32, 8 * chunk}, {longestStep, 64 * chunk}} {
			steps := slices.DeleteFunc(slices.Clone(r.search.steps), func(s float64) bool { return s <= shorter || s > float64(turn.longest) })
			if shorter = float64(turn.longest); r.seen%turn.period != 0 && !r.settled || r.Hard() && turn.period > chunk {
				break
			}
			from := max(r.seen-turn.period-256*int64(slices.Max(steps)+1), r.base)
			if r.examine(from, steps) {
				return true
			}
		}
	}
	return false
}

// examine settles the form if a step shows a marker in the samples from some place on.
func (r *Reader) examine(from int64, steps []float64) bool {
	raw := r.bytes(from, r.seen)
	if slices.Contains(steps, 1) && r.settleUncoded(raw) {
		return true
	}
	best := r.search.best(r.form.Type, raw, steps...)
	if best.score < framer.ProvingScore {
		return false
	}
	if !best.plain(r.form.Type) {
		// A wrong step or type can show a marker too, though less well.
		best = r.search.refine(raw, r.search.best(r.form.Type, raw, r.search.steps...))
		if r.symbols == 0 && r.tryOtherTypes(best, from) {
			return true
		}
	}
	r.settle(best.form, from)
	return true
}

// settle takes a form that was found in the samples from some place on.
func (r *Reader) settle(f form, from int64) {
	// Going by whole pairs keeps their order and signs.
	first := math.Mod(float64(from-r.next)+f.first, 2*f.step)
	if first < 0 {
		first += 2 * f.step
	}
	if !f.swapped && first > f.step-0.5 {
		first, f.negated = max(first-f.step, 0), [2]bool{f.negated[1], f.negated[0]}
	}
	f.first = float64(r.next) + first
	seen := r.seen * int64(r.form.Bits) / int64(f.Bits)
	r.form, r.origin, r.settled, r.proven, r.doubt = f, r.symbols, true, true, nil
	if f.centre != 0 {
		// What follows a marker is signal, while silence may have come before it.
		if r.search.load(f.Type, r.bytes(seen, seen+4*chunk)); len(r.search.samples) >= chunk {
			r.form.centre = float32(r.search.mean)
		}
	}
}

// Proven reports whether the samples, as they are read, have shown a marker.
func (r *Reader) Proven() bool { return r.proven }

// Hard reports whether the samples are single bits.
func (r *Reader) Hard() bool { return r.form.Bits == 1 }

// AppendPacked appends the next block of symbols, as bits.
func (r *Reader) AppendPacked(dst []byte) (_ []byte, err error) {
	if r.look(); r.form.plain(sample.Packed) {
		raw, err := r.take(block)
		return append(dst, raw...), err
	}
	r.soft, err = r.AppendSoft(r.soft[:0])
	return symbol.AppendPacked(dst, r.soft), err
}

// AppendSoft appends the next block of symbols: positive for 1, and zero for no knowledge.
func (r *Reader) AppendSoft(dst []int8) ([]int8, error) {
	r.look()
	f := &r.form
	if f.plain(f.Type) && f.Bits >= 8 {
		raw, err := r.take(block)
		if f.Bits == 8 {
			return symbol.AppendBytes(dst, raw, symbol.Format(f.String())), err
		}
		r.floats = f.Append(r.floats[:0], raw)
		return r.scaler.Append(dst, r.floats), err
	}
	start := r.SampleOf(r.symbols)
	from := int64(start) &^ 7
	r.dropBefore(from)
	r.floats = f.Append(r.floats[:0], r.bytes(from, int64(start+block*f.step)+2))
	if r.sums = f.sum(r.sums[:0], r.floats, start-float64(from), block); len(r.sums) == 0 {
		return dst, cmp.Or(r.err, io.EOF)
	}
	r.symbols += int64(len(r.sums))
	dst = r.scaler.Append(dst, r.sums)
	f.mend(dst[len(dst)-len(r.sums):])
	return dst, nil
}

// take returns the bytes of the next symbols, when those are the samples themselves.
func (r *Reader) take(n int64) ([]byte, error) {
	if r.settled {
		r.dropBefore(r.next)
	} else {
		r.dropBefore(min(r.next, r.seen-mostHeld/2))
	}
	raw := r.bytes(r.next, r.next+n)
	if len(raw) == 0 {
		return nil, r.err
	}
	r.next += 8 * int64(len(raw)) / int64(r.form.Bits)
	r.symbols = r.next
	return raw, nil
}

// SampleOf returns the sample at which a symbol starts.
func (r *Reader) SampleOf(symbol int64) float64 {
	if symbol < r.origin && r.origin > 0 {
		return float64(symbol)
	}
	return r.form.first + float64(symbol-r.origin)*r.form.step
}

// Type returns the type in which the samples are read.
func (r *Reader) Type() sample.Type { return r.form.Type }

// Leftover returns how many bytes at the end of the stream make no whole sample.
func (r *Reader) Leftover() int {
	if !errors.Is(r.err, io.EOF) {
		return 0
	}
	return 8 * len(r.raw) % r.form.Bits / 8
}

// Doubt says what else the samples look like, if anything.
func (r *Reader) Doubt() error {
	f, told := r.form, r.options.Type
	if _, sure := errors.AsType[otherType](r.doubt); sure || !f.plain(f.Type) || f.Type != told && told != (sample.Type{}) {
		return r.doubt
	}
	format, err := symbol.ParseFormat(f.String())
	if err != nil {
		return r.doubt
	}
	return cmp.Or(symbol.Check(format, r.head), r.doubt)
}
