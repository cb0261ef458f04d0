package demod

import (
	"io"
	"math"
)

const (
	chunkSize = 2048
	// highestRate bounds memory and work. Faster samples are averaged down.
	highestRate = 400_000
	// mostHeld is 128 MB.
	mostHeld = 64 << 20
	// tiny keeps digital silence from dividing by zero.
	tiny = 1e-200
)

// chunk holds samples in two bytes each. With a scale of their own, the rounding is 40 dB below their power.
type chunk struct {
	scale   float32
	samples [chunkSize][2]uint8 // I and Q, with 128 for zero
}

// window holds the samples that are still needed. Those outside it read as zero.
type window struct {
	read   func([]complex64) (int, error)
	err    error   // that ended the input
	factor int     // how many of the input's samples make one
	rate   float64 // after that

	chunks, spare []*chunk
	base, count   int64 // the first sample held, and how many have been read
	gain          float64
	input         []complex64
	sums          [chunkSize]complex64
	scratch       []complex64
}

func newWindow(read func([]complex64) (int, error), rate float64) *window {
	factor := int(math.Ceil(rate / highestRate))
	return &window{read: read, factor: factor, rate: rate / float64(factor), input: make([]complex64, chunkSize)}
}

// A sample stands for the half period on either side of its time.
func (w *window) start() float64 { return (float64(w.base) - 0.5) / w.rate }
func (w *window) end() float64   { return (float64(w.count) - 0.5) / w.rate }

// sampleAt returns the sample that a time falls in, and how far into it.
func (w *window) sampleAt(t float64) (int64, float32) {
	place := t*w.rate + 0.5
	whole := math.Floor(place)
	return int64(whole), float32(place - whole)
}

// horizon is how far back a search keeps samples: a signal is found in the second of the longest spans at the latest.
func (w *window) horizon() float64 { return min(2*longestSpan, mostHeld/w.rate) }

// reach reads up to a time, and reports whether the input lasts that long.
func (w *window) reach(t float64) bool {
	for w.end() < t && w.err == nil {
		if n := w.fill(); n > 0 {
			w.keep(w.sums[:n])
		}
	}
	return w.end() >= t
}

// fill reads a chunk's samples into sums.
func (w *window) fill() int {
	if w.factor == 1 {
		return w.readFull(w.sums[:])
	}
	clear(w.sums[:])
	total := 0
	for total < chunkSize*w.factor && w.err == nil {
		for _, x := range w.input[:w.readFull(w.input)] {
			w.sums[total/w.factor] += x
			total++
		}
	}
	return total / w.factor
}

func (w *window) readFull(dst []complex64) (total int) {
	for idle := 0; total < len(dst) && w.err == nil; {
		var n int
		n, w.err = w.read(dst[total:])
		if total += n; n == 0 && w.err == nil {
			if idle++; idle == 100 {
				w.err = io.ErrNoProgress
			}
		}
	}
	return total
}

func (w *window) keep(samples []complex64) {
	const magnitude, infinite = 1<<31 - 1, 0xFF << 23
	var peak uint32 // magnitudes order as their bits do
	for i, x := range samples {
		if size := max(math.Float32bits(real(x))&magnitude, math.Float32bits(imag(x))&magnitude); size < infinite {
			peak = max(peak, size)
		} else {
			samples[i] = 0
		}
	}
	var c *chunk
	if n := len(w.spare); n > 0 {
		c, w.spare = w.spare[n-1], w.spare[:n-1]
		c.scale = 0
	} else {
		c = new(chunk)
	}
	if step := float64(math.Float32frombits(peak)) / 127; step > 1e-37 {
		// One gain for the whole input keeps sums well inside the range of a float32.
		if w.gain == 0 {
			w.gain = 1 / step
		}
		c.scale = float32(min(step*w.gain, 1e12))
		inverse := float32(1 / step)
		for i, x := range samples {
			c.samples[i] = [2]uint8{uint8(int32(real(x)*inverse + 128.5)), uint8(int32(imag(x)*inverse + 128.5))}
		}
	}
	w.chunks, w.count = append(w.chunks, c), w.count+int64(len(samples))
}

func (w *window) dropBefore(t float64) {
	first, _ := w.sampleAt(t)
	for len(w.chunks) > 1 && w.base+chunkSize <= first {
		w.spare, w.chunks, w.base = append(w.spare, w.chunks[0]), w.chunks[1:], w.base+chunkSize
	}
}

// tuned returns the samples from first up to end, less a carrier. They are valid until the next call.
func (w *window) tuned(first, end int64, carrier wave) []complex64 {
	n := int(end - first)
	if cap(w.scratch) < n {
		w.scratch = make([]complex64, 2*n)
	}
	all := w.scratch[:n]
	if first < w.base || end > w.count {
		clear(all)
	}
	for at := max(first, w.base); at < min(end, w.count); {
		c, offset := w.chunks[(at-w.base)/chunkSize], (at-w.base)%chunkSize
		src := c.samples[offset:min(chunkSize, offset+end-at)]
		w.oscillator(carrier, at, len(src)).turn(all[at-first:], src, c.scale)
		at += int64(len(src))
	}
	return all
}

// energy returns the sum of the squared samples between two times, and their number.
func (w *window) energy(from, to float64) (sum, count float64) {
	first, _ := w.sampleAt(max(from, w.start()) + 0.5/w.rate)
	end, _ := w.sampleAt(min(to, w.end()) + 0.5/w.rate)
	for at := first; at < end; at += chunkSize {
		for _, x := range w.tuned(at, min(at+chunkSize, end), wave{}) {
			sum += float64(real(x)*real(x) + imag(x)*imag(x))
		}
	}
	return sum, float64(max(end-first, 0))
}
