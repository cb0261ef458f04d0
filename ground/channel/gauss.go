package channel

import (
	"math"
	"math/bits"
	"sync"
)

// The ziggurat of Marsaglia and Tsang covers the bell curve with layers of equal
// area. It is exact, tail included. A draw takes 32 random bits: ten choose the
// layer and the rest a place in it. With this many layers, 99.6% need no more.
const (
	layerBits = 10
	layers    = 1 << layerBits
	places    = 1 << (32 - layerBits) // a place is an odd number between ±places
	tailStart = 4.038849846109505     // the edge at which the layers come out even
	layerArea = 0.0012263246463530852
)

type ziggurat struct {
	layer [layers]struct {
		step float32 // from one place to the next
		core uint32  // places nearer zero than this lie under the curve at any height
	}
	floor [layers + 1]float64 // the height of each layer's underside
}

func bell(x float64) float64 { return exp(float64(-x * x / 2)) }

var theZiggurat = sync.OnceValue(func() *ziggurat {
	z := new(ziggurat)
	// The base is widened by the area of the tail.
	width, above := layerArea/bell(tailStart), tailStart
	for i := range z.layer {
		z.layer[i].step = float32(width / places)
		z.layer[i].core = uint32(above/width*places) &^ 1 // even, so that no place is on the edge
		z.floor[i+1] = bell(above)
		if width, above = above, 0; i < layers-2 {
			above = math.Sqrt(-2 * ln(z.floor[i+1]+layerArea/width))
		}
	}
	return z
})

// random is Wang Yi's wyrand generator.
type random uint64

// newRandom keeps the streams of neighbouring seeds far apart.
func newRandom(seed, stream uint64) random {
	r, v := random(seed).next()
	_, v = (r ^ random(v+stream)).next()
	return random(v)
}

func (r random) next() (random, uint64) {
	r += 0xA0761D6478BD642F
	hi, lo := bits.Mul64(uint64(r), uint64(r)^0xE7037ED1A0B428DB)
	return r, hi ^ lo
}

// blockSize keeps a block of samples in the first-level cache.
const blockSize = 4096

// gaussian is a stream of standard normal samples. It works a block ahead, so
// the stream is the same however it is cut into pieces.
type gaussian struct {
	z           *ziggurat
	first, more random // for each sample's first draw; for the rare others
	block       [blockSize]float32
	left        []float32
}

func newGaussian(seed, stream uint64) *gaussian {
	return &gaussian{z: theZiggurat(), first: newRandom(seed, 2*stream), more: newRandom(seed, 2*stream+1)}
}

// take returns between one and n samples, which the caller may overwrite.
func (g *gaussian) take(n int) []float32 {
	if len(g.left) == 0 {
		g.fill()
		g.left = g.block[:]
	}
	taken := g.left[:min(n, len(g.left))]
	g.left = g.left[len(taken):]
	return taken
}

// try returns the sample that a draw gives, and whether it is sure to lie under the curve.
func (z *ziggurat) try(draw uint32) (float32, bool) {
	l, place := &z.layer[draw%layers], int32(draw)>>(layerBits-1)|1
	return float32(place) * l.step, uint32(place)+l.core < 2*l.core
}

// doubts has a bit for each sample of a block.
type doubts [blockSize / 64]uint64

// drawGo fills a block. Where a sample is in doubt it leaves the bits of the draw, and sets its bit.
func (z *ziggurat) drawGo(block *[blockSize]float32, d *doubts, r random) random {
	put := func(i int, draw uint32) {
		var sure bool
		if block[i], sure = z.try(draw); !sure {
			block[i] = math.Float32frombits(draw)
			d[i/64] |= 1 << (i % 64)
		}
	}
	for i := 0; i < blockSize-1; i += 2 {
		var v uint64
		r, v = r.next()
		put(i, uint32(v))
		put(i+1, uint32(v>>32))
	}
	return r
}

func (g *gaussian) fill() {
	var d doubts
	g.first = g.z.draw(&g.block, &d, g.first)
	for word, left := range d {
		for ; left != 0; left &= left - 1 {
			x := &g.block[64*word+bits.TrailingZeros64(left)]
			*x = g.settle(math.Float32bits(*x))
		}
	}
}

// settle finishes a draw that fell beyond the core of its layer.
func (g *gaussian) settle(draw uint32) float32 {
	for {
		x, sure := g.z.try(draw)
		layer := draw % layers
		if sure {
			return x
		}
		if layer == 0 {
			return float32(math.Copysign(g.tail(), float64(x)))
		}
		low, high := g.z.floor[layer], g.z.floor[layer+1]
		if low+float64(g.uniform()*(high-low)) < bell(float64(x)) {
			return x
		}
		draw = uint32(g.draw())
	}
}

// tail draws from beyond tailStart, by Marsaglia's method.
func (g *gaussian) tail() float64 {
	for {
		x := -ln(g.uniform()) / tailStart
		if -2*ln(g.uniform()) > x*x {
			return tailStart + x
		}
	}
}

func (g *gaussian) draw() (v uint64) {
	g.more, v = g.more.next()
	return v
}

// uniform draws from (0, 1].
func (g *gaussian) uniform() float64 { return float64(float64(g.draw()>>11+1) / (1 << 53)) }
