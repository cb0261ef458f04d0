package conv

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func randomCode(r *rand.Rand, n int) Code {
	c := Code{K: 2 + r.IntN(maxK-1)}
	for range n {
		c.Generators = append(c.Generators, Generator{Taps: uint16(1 + r.IntN(1<<c.K-1)), Invert: r.IntN(2) == 1})
	}
	return c
}

func randomBytes(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}

// shiftRegister is the textbook encoder, one bit at a time.
func shiftRegister(c Code, src []byte) []byte {
	out := make([]byte, len(src)*len(c.Generators))
	var register uint16
	for t := range 8 * len(src) {
		register = register>>1 | uint16(src[t/8]>>(7-t%8)&1)<<(c.K-1)
		for j, g := range c.Generators {
			if i := t*len(c.Generators) + j; (bits.OnesCount16(register&g.Taps)%2 == 1) != g.Invert {
				out[i/8] |= 0x80 >> (i % 8)
			}
		}
	}
	return out
}

func TestEncoderAgreesWithAShiftRegisterHoweverInputIsCut(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		c := randomCode(r, 2+r.IntN(3))
		e, err := NewEncoder(c)
		require.NoError(t, err)
		e.Append(nil, []byte{0xFF, 0xFF})
		e.Reset()
		src := randomBytes(r, 700)
		var got []byte
		for rest := src; len(rest) > 0; {
			n := min(len(rest), r.IntN(1+r.IntN(400)))
			got, rest = e.Append(got, rest[:n]), rest[n:]
		}
		require.Equal(t, shiftRegister(c, src), got, "%+v", c)
	}
}

func TestBadCodesAreNamed(t *testing.T) {
	for want, c := range map[string]Code{
		"constraint length 17": {K: 17, Generators: []Generator{{Taps: 1}, {Taps: 1}}},
		"not 1":                {K: 7, Generators: []Generator{{Taps: 1}}},
		"generator 0333":       {K: 7, Generators: []Generator{{Taps: 0o333}, {Taps: 1}}},
	} {
		_, err := NewEncoder(c)
		require.ErrorContains(t, err, want)
	}
}

func TestInverterUndoesEveryCodeThatHasOne(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	inverted := 0
	for range 300 {
		c := randomCode(r, 2)
		v, err := NewInverter(c)
		if err != nil {
			require.ErrorContains(t, err, "share a factor")
			continue
		}
		inverted++
		src := randomBytes(r, 2+r.IntN(300))
		symbols := shiftRegister(c, src)
		require.Equal(t, append([]byte{7}, src...), v.Append([]byte{7}, symbols), "%+v", c)
		if c.K <= 9 {
			require.Equal(t, src[1:], v.Append(nil, symbols[2:]), "%+v from an unknown state", c)
		}

		noise, want := randomBytes(r, len(symbols)), make([]byte, len(src)-1)
		v.invertGo(want, noise)
		require.Equal(t, want, v.Append(nil, noise)[1:], "the vector kernel and its twin")
	}
	require.Greater(t, inverted, 100)
}

func TestCatastrophicCodeHasNoInverter(t *testing.T) {
	_, err := NewInverter(Code{K: 3, Generators: []Generator{{Taps: 0b110}, {Taps: 0b101}}})
	require.ErrorContains(t, err, "share a factor")
}

func TestTheSyndromeOfOneWrongSymbolIsTheOtherGenerator(t *testing.T) {
	c := Code{K: 7, Generators: []Generator{{Taps: 0o133, Invert: true}, {Taps: 0o171}}}
	e, err := NewEncoder(c)
	require.NoError(t, err)
	symbols := e.Append(nil, []byte("Ganymede, Io"))[2:]
	checks := func() (ones []int) {
		for i, b := range c.AppendSyndrome(nil, symbols) {
			for pair := range 4 {
				if i >= 2 && b>>(6-2*pair)&1 == 1 {
					ones = append(ones, 4*i+pair)
				}
			}
		}
		return ones
	}
	require.Empty(t, checks())
	symbols[7] ^= 0x80
	require.Equal(t, []int{28, 29, 30, 31, 34}, checks()) // 171 is 1111001
	symbols[7] ^= 0xC0
	require.Equal(t, []int{28, 30, 31, 33, 34}, checks()) // 133 is 1011011
}
