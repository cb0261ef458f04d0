package channel

import (
	"math"
	"slices"
	"unsafe"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

// codeLoss is how far Es/N0 lies below Eb/N0, in dB. For packets, Eb is per bit of
// frame data: 10·log10(4·2040/1786). For TDM it is per bit into the encoder.
var codeLoss = map[manifest.Code]float64{manifest.PacketCode: 6.5980870420133355, manifest.TDMCode: 3.010299956639812}

// EsN0 returns the signal-to-noise ratio of a symbol, in dB, that an Eb/N0 means under a code.
func EsN0(ebn0 float64, code Code) float64 { return ebn0 - codeLoss[codes[code].Code] }

// sigmaOf returns the standard deviation of the noise on symbols of ±1.
func sigmaOf(esn0 float64) float64 {
	if math.IsInf(esn0, 1) {
		return 0
	}
	return amplitude(-esn0) / math.Sqrt2
}

// level is what a piece of the stream is made of.
type level struct {
	signal float32 // the value of symbol 1, before noise
	sigma  float32
}

// mixGo turns standard normal samples into received ones. Their symbols start at bit first of packed.
func (l level) mixGo(samples []float32, packed []byte, first int) {
	signal := [2]float32{-l.signal, l.signal}
	for i, g := range samples {
		bit := uint(first + i)
		samples[i] = float32(g*l.sigma) + signal[packed[bit/8]>>(^bit%8)&1]
	}
}

// quantiser maps samples to bytes.
type quantiser struct {
	scale, offset float32
	least, flip   byte // flipping the top bit makes a byte signed
}

// fullScale leaves room for four standard deviations of noise, so clean symbols fill the range.
func fullScale(sigma float64) float64 { return 1 + float64(4*sigma) }

func signed(fullScale float64) quantiser {
	return quantiser{float32(127 / fullScale), 128.5, 1, 0x80}
}

func (q quantiser) quantiseGo(dst []byte, samples []float32) {
	dst = dst[:len(samples)]
	least := int32(q.least)
	for i, x := range samples {
		dst[i] = byte(max(least, min(255, int32(float32(x*q.scale)+q.offset)))) ^ q.flip
	}
}

// Noise is a channel of white Gaussian noise alone, for use in memory. It gives
// the bytes that a Channel with the same seed gives in the format i8.
type Noise struct {
	source *gaussian
	level  level
	bytes  quantiser
}

// NewNoise returns a channel whose symbols have the given Es/N0, in dB.
func NewNoise(seed uint64, esn0 float64) *Noise {
	sigma := sigmaOf(esn0)
	return &Noise{newGaussian(seed, 0), level{1, float32(sigma)}, signed(fullScale(sigma))}
}

// Append appends a soft symbol of ±127 to dst for every bit of packed.
// The result does not depend on how a stream is cut into calls.
func (n *Noise) Append(dst []int8, packed []byte) []int8 {
	start, count := len(dst), 8*len(packed)
	dst = slices.Grow(dst, count)[:start+count]
	out := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(dst[start:]))), count)
	for at := 0; at < count; {
		samples := n.source.take(count - at)
		n.level.mix(samples, packed, at)
		n.bytes.quantise(out[at:], samples)
		at += len(samples)
	}
	return dst
}
