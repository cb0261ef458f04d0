package rs

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func mustNew(tb testing.TB, p Params) *Code {
	tb.Helper()
	c, err := New(p)
	require.NoError(tb, err)
	return c
}

func randomCode(tb testing.TB, r *rand.Rand) *Code {
	tb.Helper()
	for {
		p := Params{Field: 0x100 + r.IntN(256), FirstRoot: r.IntN(255), RootStep: r.IntN(255), Parity: 1 + r.IntN(1+r.IntN(254))}
		if p.Validate() == nil {
			return mustNew(tb, p)
		}
	}
}

func randomWord(r *rand.Rand, c *Code, n int) []byte {
	data := make([]byte, n-c.params.Parity)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	return c.AppendParity(data, data)
}

func TestParityOfCountingBytes(t *testing.T) {
	data := make([]byte, 245)
	for i := range data {
		data[i] = byte(i)
	}
	c := mustNew(t, Params{Field: 0x187, FirstRoot: 123, RootStep: 11, Parity: 10})
	require.Equal(t, "279485A746F089E37B03", fmt.Sprintf("%X", c.AppendParity(nil, data)))
}

func TestThereAreSixteenPrimitivePolynomials(t *testing.T) {
	count := 0
	for poly := range 0x400 {
		if _, ok := newField(poly); ok {
			count++
		}
	}
	require.Equal(t, 16, count)
}

func TestCorrectsEverythingWithinReach(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		c := randomCode(t, r)
		p := c.params.Parity
		for range 5 {
			want := randomWord(r, c, p+r.IntN(MaxWord-p+1))
			word := bytes.Clone(want)
			erased := r.IntN(p + 1)
			places := r.Perm(len(word))[:erased+(p-erased)/2]
			wrong := 0
			for k, i := range places {
				if k >= erased || r.IntN(4) > 0 {
					word[i] ^= byte(1 + r.IntN(255))
					wrong++
				}
			}
			changed, err := c.Correct(word, places[:erased])
			require.NoError(t, err, "%+v", c.params)
			require.Equal(t, want, word)
			require.Equal(t, wrong, changed)
		}
	}
}

// The chance is the share of all words within five bytes of a codeword: about 1/5!.
func TestOverloadedWeakWordIsRefusedOrRarelyMiscorrected(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	c := mustNew(t, Params{Field: 0x187, FirstRoot: 123, RootStep: 11, Parity: 10})
	miscorrected := 0
	for range 10000 {
		word := randomWord(r, c, MaxWord)
		for _, i := range r.Perm(MaxWord)[:12] {
			word[i] ^= byte(1 + r.IntN(255))
		}
		before := bytes.Clone(word)
		if _, err := c.Correct(word, nil); err == nil {
			miscorrected++
			require.Equal(t, word[245:], c.AppendParity(nil, word[:245]))
		} else {
			require.ErrorIs(t, err, ErrUncorrectable)
			require.Equal(t, before, word)
		}
	}
	require.InDelta(t, 78, miscorrected, 30)
}

func TestBadArgumentsAreNamed(t *testing.T) {
	for want, p := range map[string]Params{
		"field 0x11b":    {0x11B, 0, 1, 2},
		"first root 255": {0x11D, 255, 1, 2},
		"root step 51":   {0x11D, 0, 51, 2},
		"0 parity bytes": {0x11D, 0, 1, 0},
	} {
		_, err := New(p)
		require.ErrorContains(t, err, want)
	}
	c := mustNew(t, Params{0x11D, 0, 1, 4})
	_, err := c.Correct(make([]byte, 256), nil)
	require.ErrorContains(t, err, "not 256")
	_, err = c.Correct(make([]byte, 9), []int{3, 3})
	require.ErrorContains(t, err, "erasure 3")
	require.Panics(t, func() { c.AppendParity(nil, make([]byte, 252)) })
}

func FuzzCorrectGivesACodewordOrLeavesTheWord(f *testing.F) {
	c := mustNew(f, Params{Field: 0x187, FirstRoot: 125, RootStep: 11, Parity: 6})
	f.Add([]byte("a short word"), []byte{1, 2, 3, 4})
	f.Fuzz(func(t *testing.T, before, erased []byte) {
		var erasures []int
		for _, i := range erased {
			erasures = append(erasures, int(i))
		}
		word := bytes.Clone(before)
		if _, err := c.Correct(word, erasures); err != nil {
			require.Equal(t, before, word)
			return
		}
		require.Equal(t, word[len(word)-6:], c.AppendParity(nil, word[:len(word)-6]))
	})
}

func TestVectorParityAgreesWithTheShiftRegister(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 40 {
		c := randomCode(t, r)
		p := c.params.Parity
		want := make([]byte, p)
		for n := p; n <= MaxWord; n++ {
			word := randomWord(r, c, n)
			c.parityGo(want, word[:n-p])
			require.Equal(t, want, word[n-p:], "%+v, %d bytes", c.params, n)
		}
	}
}
