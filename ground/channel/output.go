package channel

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"slices"
)

// flushSize keeps the buffer in the second-level cache.
const flushSize = 256 << 10

// output clips samples and writes them in a format. Its first error stops it.
type output struct {
	ctx    context.Context
	w      io.Writer
	err    error
	buffer []byte
	clip   float32
	unit   float64 // what a sample of 1 becomes
	encode func(samples []float32)
	signs  uint // hard decisions short of a byte, behind a leading 1
}

func newOutput(ctx context.Context, w io.Writer, o Options, fullScale float64) *output {
	out := &output{ctx: ctx, w: w, clip: float32(o.Clip), unit: 1, signs: 1}
	integers := func(q quantiser) {
		out.unit = float64(q.scale)
		out.encode = func(samples []float32) { q.quantise(out.extend(len(samples)), samples) }
	}
	switch o.Format {
	case Packed:
		out.encode = out.pack
	case I8:
		integers(signed(fullScale))
	case U8:
		integers(quantiser{scale: float32(127.5 / fullScale), offset: 128})
	default:
		out.encode = out.floats
	}
	return out
}

func (o *output) extend(n int) []byte {
	start := len(o.buffer)
	o.buffer = slices.Grow(o.buffer, n)[:start+n]
	return o.buffer[start:]
}

func (o *output) floats(samples []float32) {
	dst := o.extend(4 * len(samples))
	for i, x := range samples {
		binary.LittleEndian.PutUint32(dst[4*i:], math.Float32bits(x))
	}
}

func (o *output) pack(samples []float32) {
	signs := o.signs
	for _, x := range samples {
		if signs = signs<<1 | uint(^math.Float32bits(x)>>31); signs > 0xFF {
			o.buffer, signs = append(o.buffer, byte(signs)), 1
		}
	}
	o.signs = signs
}

func (o *output) put(samples []float32) {
	if o.clip > 0 {
		for i, x := range samples {
			// Magnitudes order as their bits do, which needs no branch.
			const sign = 1 << 31
			bits := math.Float32bits(x)
			samples[i] = math.Float32frombits(bits&sign | min(bits&^sign, math.Float32bits(o.clip)))
		}
	}
	if o.encode(samples); len(o.buffer) >= flushSize {
		_ = o.flush() // kept in o.err
	}
}

func (o *output) flush() error {
	if o.err == nil {
		o.err = o.ctx.Err()
	}
	if o.err == nil && len(o.buffer) > 0 {
		_, o.err = o.w.Write(o.buffer)
	}
	o.buffer = o.buffer[:0]
	return o.err
}

// close fills a last byte of packed symbols with zeros.
func (o *output) close() error {
	for o.signs != 1 {
		o.pack([]float32{-1})
	}
	return o.flush()
}
