package symbol

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
)

func floats(values ...float32) (data []byte) {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(v))
	}
	return data
}

func TestTheHigherValueMeansOneInEveryFormat(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	assert.Equal(t, []int8{127, 127, -127, -127, -127, -127, -127, 127}, AppendSoft(nil, []byte{0xC1}))
	assert.Equal(t, []int8{-127, -1, 0, 127}, AppendBytes(nil, []byte{0, 127, 128, 255}, U8))
	assert.Equal(t, []int8{-127, -1, 0, 127}, AppendBytes(nil, []byte{0x80, 0xFF, 0, 0x7F}, I8))
	assert.Equal(t, []int8{-17, 17, 0, 34, -9, 0, 127, -127}, new(Scaler).Append(nil, []float32{-1, 1, 0, 2, -0.5, nan, inf, -inf}))
}

func TestFloatsOfAnyScaleReadAlike(t *testing.T) {
	for _, scale := range []float32{1e-20, 1e-3, 1, 32768, 1e30} {
		assert.Equal(t, []int8{17, -17}, new(Scaler).Append(nil, []float32{scale, -scale}))
	}
}

func TestPackingTakesOnlyPositiveValuesForOnes(t *testing.T) {
	assert.Equal(t, []byte{9, 0b10010110, 0x40}, AppendPacked([]byte{9}, []int8{1, 0, -1, 127, -128, 64, 2, -127, 0, 5}))
}

func TestFormatsByNameAndExtension(t *testing.T) {
	f, err := ParseFormat(" I8")
	require.NoError(t, err)
	assert.Equal(t, I8, f)
	_, err = ParseFormat("f23")
	assert.ErrorContains(t, err, "did you mean f32?")
	for path, want := range map[string]Format{"a/symbols.bin": Packed, "X.SOFT": I8, "x.sigmf-meta": SigMF, "x.dat": ""} {
		got, ok := FormatOf(path)
		assert.Equal(t, want, got)
		assert.Equal(t, want != "", ok)
	}
}

// received returns coded symbols, half of them idle, with noise of deviation sigma.
func received(f Format, level, sigma float64) (data []byte) {
	r := rand.New(rand.NewPCG(1, 1))
	bits := make([]byte, 2048)
	for i := range bits {
		bits[i] = byte(r.Uint32()) * byte(i/64%2)
	}
	var soft []int8
	for _, s := range AppendSoft(nil, frame.DefaultProfile().NewMDSEncoder().Append(nil, bits)) {
		y := level * (float64(s/127) + sigma*r.NormFloat64())
		v := int8(max(-128, min(127, math.Round(y))))
		soft = append(soft, v)
		switch f {
		case U8:
			data = append(data, byte(v)+128)
		case F32:
			data = append(data, floats(float32(y/level))...)
		default:
			data = append(data, byte(v))
		}
	}
	if f == Packed {
		return AppendPacked(nil, soft)
	}
	return data
}

func TestAFileInTheWrongFormatIsToldWhichItLooksLike(t *testing.T) {
	raw := []Format{Packed, U8, I8, F32}
	for _, actual := range raw {
		for _, c := range []struct{ level, sigma float64 }{{128, 0}, {127, 0.3}, {24, 1.4}, {4, 1.4}, {64, 1.4}} {
			data := received(actual, c.level, c.sigma)
			for _, told := range raw {
				if err := Check(told, data); told == actual {
					assert.NoError(t, err, "%s at %v", actual, c)
				} else if actual != Packed || c.sigma < 1 {
					assert.EqualError(t, err, fmt.Sprintf("this looks like %s symbols, not %s: try --format %[1]s", actual, told), "%v", c)
				}
			}
		}
	}
}

func TestTheRightFormatIsNeverDoubted(t *testing.T) {
	for _, f := range []Format{Packed, U8, I8, F32} {
		for _, level := range []float64{16, 32, 64, 100, 127} {
			for _, sigma := range []float64{0, 0.05, 0.7} {
				assert.NoError(t, Check(f, received(f, level, sigma)), "%s at %v, %v", f, level, sigma)
			}
		}
		assert.NoError(t, Check(f, bytes.Repeat([]byte{0x66}, 1000)))
	}
}

func TestAStreamWithoutANameIsGuessedAtAnySignalLevel(t *testing.T) {
	for _, f := range []Format{Packed, U8, I8, F32} {
		for _, sigma := range []float64{0.4, 0.5, 0.7, 1, 2} {
			got, _ := Guess(received(f, 127/(1+4*sigma), sigma))
			assert.Equal(t, f, got, "%s at %v", f, sigma)
		}
	}
	for _, sigma := range []float64{0.005, 0.02, 0.05} {
		got, sure := Guess(received(I8, 127/(1+4*sigma), sigma))
		assert.Equal(t, I8, got)
		assert.False(t, sure, "it could as well be inverted u8")
	}
}

func TestWhatIsNoSymbolFileIsNamed(t *testing.T) {
	for want, head := range map[string]string{
		"transfer frames": "\x03\x47\x76\xC7\x27\x28\x95\xB0\x00",
		"TDM frames":      "\x03\x91\x5E\xD3",
		"gzip":            "\x1F\x8B\x08\x00",
		"text":            "0.93\n-1.02\n",
		"one bit a byte":  string(bytes.Repeat([]byte{0, 1, 1}, 200)),
	} {
		assert.ErrorContains(t, Check(I8, []byte(head)), want)
	}
}
