package demod

import "math"

// wave is a phase, with its frequency and drift, at a time.
type wave struct{ time, phase, frequency, drift float64 }

// at returns the same wave as seen from another time.
func (w wave) at(t float64) wave {
	dt := t - w.time
	return wave{t, w.phase + dt*(w.frequency+dt*w.drift/2), w.frequency + dt*w.drift, w.drift}
}

// when returns the time at which a symbol clock has a phase.
func (w wave) when(phase float64) float64 {
	w = w.at(w.time + (phase-w.phase)/w.frequency)
	return w.time + (phase-w.phase)/w.frequency
}

// The signal's three waves. The subcarrier is the sine of its phase, so a still one
// at a quarter of a cycle stands for none. Symbol n starts where the clock's phase is n.
const (
	carrier = iota
	subcarrier
	clock
	waves
)

type model [waves]wave

const (
	tableBits  = 11
	tableSize  = 1 << tableBits
	tableShift = 32 - tableBits
)

// angleOf returns the middle of an entry of a table of one cycle, in radians.
func angleOf(entry int) float64 { return 2 * math.Pi * (float64(entry) + 0.5) / tableSize }

var circle = func() (table [tableSize]struct{ sin, cos float32 }) {
	for i := range table {
		sin, cos := math.Sincos(angleOf(i))
		table[i].sin, table[i].cos = float32(sin), float32(cos)
	}
	return table
}()

// oscillator counts 2^32 to the cycle.
type oscillator struct{ phase, step uint32 }

// oscillator returns a wave over n samples from first, which are too few for its drift to tell.
func (w *window) oscillator(v wave, first int64, n int) oscillator {
	fixed := func(cycles float64) uint32 { return uint32(int64((cycles - math.Floor(cycles)) * (1 << 32))) }
	v = v.at(float64(first) / w.rate)
	return oscillator{fixed(v.phase), fixed((v.frequency + v.drift*float64(n)/w.rate/2) / w.rate)}
}

// levels is the value of each stored byte. Looking it up is faster than converting it.
var levels = func() (table [256]float32) {
	for i := range table {
		table[i] = float32(i - 128)
	}
	return table
}()

// The three loops over samples are kept out of line, where all their variables stay in registers.

// turn takes the oscillator's rotation out of stored samples.
//
//go:noinline
func (o oscillator) turn(dst []complex64, src [][2]uint8, scale float32) {
	dst, phase := dst[:len(src)], o.phase
	for i := range src {
		x, y, p := levels[src[i][0]]*scale, levels[src[i][1]]*scale, &circle[phase>>tableShift]
		dst[i] = complex(x*p.cos+y*p.sin, y*p.cos-x*p.sin)
		phase += o.step
	}
}

//go:noinline
func (o oscillator) chip(samples []complex64) chip {
	var a, b, c, d float32
	phase := o.phase
	for _, x := range samples {
		p := &circle[phase>>tableShift]
		a, b, c, d = a+real(x)*p.sin, b+imag(x)*p.sin, c+real(x)*p.cos, d+imag(x)*p.cos
		phase += o.step
	}
	return chip{complex(a, b), complex(c, d)}
}

//go:noinline
func (o oscillator) match(samples []complex64, table *shapeTable) match {
	var a, b, c, aa, bb float32
	phase := o.phase
	for _, x := range samples {
		p := &table[phase>>tableShift]
		a, b, c = a+real(x)*p[sine], b+real(x)*p[filtered], c+real(x)*p[square]
		aa, bb = aa+p[sine]*p[sine], bb+p[filtered]*p[filtered]
		phase += o.step
	}
	return match{[shapes]float32{a, b, c}, [shapes]float32{aa, bb, float32(len(samples))}}
}

func (o oscillator) after(samples int) oscillator {
	return oscillator{o.phase + uint32(samples)*o.step, o.step}
}

// chip is the sum over a part of a symbol of the samples times the subcarrier, and times the
// subcarrier a quarter of a cycle on. If the model is right, only the real part of sin has signal.
type chip struct{ sin, cos complex64 }

func (c chip) plus(d chip) chip { return chip{c.sin + d.sin, c.cos + d.cos} }

func total(chips []chip) (sum chip) {
	for _, c := range chips {
		sum = sum.plus(c)
	}
	return sum
}

const (
	quarters  = 4  // chips in a symbol
	blockSize = 32 // symbols that are worked on at a time
)

// correlate fills dst with the chips from the start of a symbol on. A sample that
// lies across an edge is shared, so that the chips change smoothly with the clock.
func (w *window) correlate(dst []chip, m *model, symbol int64) {
	start := m[clock].when(float64(symbol))
	period := (m[clock].when(float64(symbol)+float64(len(dst))/quarters) - start) / float64(len(dst))
	first, part := w.sampleAt(start)
	last, _ := w.sampleAt(start + float64(len(dst))*period)
	samples := w.tuned(first, last+2, m[carrier])
	o := w.oscillator(m[subcarrier], first, len(samples))
	share := func(at int, part float32) chip {
		p, re, im := circle[o.after(at).phase>>tableShift], real(samples[at])*part, imag(samples[at])*part
		return chip{complex(re*p.sin, im*p.sin), complex(re*p.cos, im*p.cos)}
	}
	before, at := share(0, part), 0
	for i := range dst {
		edge, part := w.sampleAt(start + float64(i+1)*period)
		whole, after := o.after(at).chip(samples[at:edge-first]), share(int(edge-first), part)
		dst[i] = chip{whole.sin + after.sin - before.sin, whole.cos + after.cos - before.cos}
		before, at = after, int(edge-first)
	}
}

// What a recording holds of a square wave depends on the filter before its sampler.
const (
	sine     = iota // the fundamental alone, which has 81% of the power
	filtered        // the harmonics below half the sample rate
	square          // all of them, folded over
	shapes
)

type shapeTable [tableSize][shapes]float32

// newShapes returns a cycle of each shape, for a subcarrier that has so many samples to the cycle.
func newShapes(samples float64) *shapeTable {
	const highest = 63
	t := new(shapeTable)
	for i := range t {
		t[i][sine], t[i][square] = circle[i].sin, float32(math.Copysign(1, float64(circle[i].sin)))
		for k := 1.0; k == 1 || k < min(samples/2, highest); k += 2 {
			t[i][filtered] += float32(math.Sin(k*angleOf(i)) / k)
		}
	}
	return t
}

// match is a symbol as each shape gives it, with the energy of that shape.
type match struct{ value, energy [shapes]float32 }

// integrate fills dst with the symbols between edges. Each sample goes whole to the symbol that it starts in.
func (w *window) integrate(dst []match, m *model, edges []float64, table *shapeTable) {
	index := func(t float64) int64 { return int64(math.Ceil(t * w.rate)) }
	first := index(edges[0])
	samples := w.tuned(first, max(index(edges[len(dst)]), first), m[carrier])
	o := w.oscillator(m[subcarrier], first, len(samples))
	for i := range dst {
		n := min(max(int(index(edges[i+1])-first), 0), len(samples))
		dst[i] = o.match(samples[:n], table)
		samples, first, o = samples[n:], first+int64(n), o.after(n)
	}
}
