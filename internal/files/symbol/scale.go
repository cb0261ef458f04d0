package symbol

import (
	"math"
	"slices"
)

// AppendBytes appends symbols in format U8 or I8 as values of −127 to 127.
func AppendBytes(dst []int8, src []byte, f Format) []int8 {
	start, levels := len(dst), &signedLevels
	if f == U8 {
		levels = &unsignedLevels
	}
	dst = slices.Grow(dst, len(src))[:start+len(src)]
	out := dst[start:][:len(src)]
	for i, v := range src {
		out[i] = levels[v]
	}
	return dst
}

var signedLevels, unsignedLevels = levelsAround(0), levelsAround(128)

func levelsAround(centre uint8) (levels [256]int8) {
	for v := range levels {
		levels[v] = max(int8(uint8(v)-centre), -math.MaxInt8)
	}
	return levels
}

// typicalLevel is the geometric mean that floats are scaled to. Noise then clips at four deviations.
const typicalLevel = 17

// Scaler brings floats of any scale into the range of soft symbols. The zero value is ready.
type Scaler struct{ gain float32 }

// Append appends a block of symbols. It keeps its gain until the level
// has moved far, so that a fade stays weaker than its surroundings.
func (r *Scaler) Append(soft []int8, src []float32) []int8 {
	soft = slices.Grow(soft, len(src))[:len(soft)+len(src)]
	dst := soft[len(soft)-len(src):]
	if r.gain == 0 {
		r.gain = 1
	}
	// The mean of floats' bits is nearly their geometric mean, which one wild value hardly moves.
	const infinity, smallest = 0x7F800000, 0x04000000
	var sum, count uint64
	for _, y := range src {
		if magnitude := math.Float32bits(y) << 1 >> 1; magnitude >= smallest && magnitude < infinity {
			sum, count = sum+uint64(magnitude), count+1
		}
	}
	if count > 0 {
		level := math.Float32frombits(uint32(sum / count))
		if scaled := level * r.gain; scaled < typicalLevel*0.6 || scaled > typicalLevel*1.4 {
			r.gain = typicalLevel / level
		}
	}
	for i, y := range src {
		bits := math.Float32bits(y)
		magnitude, sign := bits<<1>>1, int8(int32(bits)>>31)
		if magnitude > infinity {
			magnitude = 0 // not a number
		}
		scaled := math.Float32bits(float32(math.Float32frombits(magnitude)*r.gain) + 0.5)
		dst[i] = int8(math.Float32frombits(min(scaled, math.Float32bits(math.MaxInt8)))) ^ sign - sign
	}
	return soft
}
