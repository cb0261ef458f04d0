package frame

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func countingFrame(tb testing.TB, n Number) (coder *Coder, vcdus, frame []byte) {
	tb.Helper()
	coder, err := NewCoder(DefaultProfile())
	require.NoError(tb, err)
	vcdus = make([]byte, DataSize)
	for i := range vcdus {
		vcdus[i] = byte(i)
	}
	return coder, vcdus, coder.Append(nil, n, vcdus)
}

func TestCountingFrameAndItsSymbolsHaveTheKnownHashes(t *testing.T) {
	_, _, frame := countingFrame(t, 0)
	require.Equal(t, "e97ecab7781adda1ed98f4ae28830a78d6b521c821085e8ff168953dc6a069d6", fmt.Sprintf("%x", sha256.Sum256(frame)))
	const want = "43e0b1c239a0e6b0359163de0dfb2b1ebe8d5c793dc1c48c9b5c14c0c6aeba3b"
	inTurn := DefaultProfile().NewMDSEncoder().Append(nil, NewCDSEncoder().Append(nil, frame))
	require.Equal(t, want, fmt.Sprintf("%x", sha256.Sum256(inTurn)))
	atOnce := newEncoder(DefaultProfile().CascadeCode()).Append(nil, frame)
	require.Equal(t, want, fmt.Sprintf("%x", sha256.Sum256(atOnce)))
}

func TestImpulseResponses(t *testing.T) {
	impulse := []byte{0x80, 0x00}
	inverting, plain := DefaultProfile(), Profile{}
	cds := NewCDSEncoder().Append(nil, impulse)
	for want, got := range map[string][]byte{
		"EC043C00":         cds,
		"7586AAAA":         inverting.NewMDSEncoder().Append(nil, impulse),
		"E5FD2737C5669700": plain.NewMDSEncoder().Append(nil, cds),
		"4F578D9D6FCC3DAA": inverting.NewMDSEncoder().Append(nil, cds),
	} {
		require.Equal(t, want, fmt.Sprintf("%X", got))
	}
}

func TestParseAndLocateFindEveryByte(t *testing.T) {
	_, vcdus, frame := countingFrame(t, 0x1234)
	require.Equal(t, "034776C7272895B012340001", fmt.Sprintf("%X", frame[:12]))
	n, got, err := Parse([]byte{9}, frame)
	require.NoError(t, err)
	require.Equal(t, Number(0x1234), n)
	require.Equal(t, append([]byte{9}, vcdus...), got)

	// GLL-3-280 §3.10.3 puts 8 parity bytes within the third VCDU and 246 with the fourth.
	var parityAfter [VCDUs]int
	current := 0
	for i, b := range frame {
		switch p := Locate(i); p.Part {
		case PartVCDU:
			current = p.Index
			require.Equal(t, vcdus[446*p.Index+p.Offset], b)
		case PartParity:
			parityAfter[current]++
		case PartMarker, PartNumber:
			require.Less(t, i, 10)
		}
	}
	require.Equal(t, [VCDUs]int{0, 0, 8, 246}, parityAfter)
	for i, want := range map[int]Place{7: {PartMarker, 0, 7}, 9: {PartNumber, 0, 1}, 456: {PartVCDU, 1, 0}, 2047: {PartParity, 7, 9}} {
		require.Equal(t, want, Locate(i))
	}
}

func TestCheckNoticesAnyChangedByte(t *testing.T) {
	coder, _, frame := countingFrame(t, 7)
	require.True(t, coder.Check(frame))
	require.False(t, coder.Check(frame[:Size-1]))
	for i := range frame {
		bad := bytes.Clone(frame)
		bad[i] ^= 0x10
		require.False(t, coder.Check(bad), "byte %d", i)
	}
}

func TestProfileAsJSON(t *testing.T) {
	const text = `{"sync_marker":"034776C7272895B0","invert_symbol":true,"rs_field":391,"rs_root_step":11,"rs_root_centre":128}`
	got, err := json.Marshal(DefaultProfile())
	require.NoError(t, err)
	require.JSONEq(t, text, string(got))
	var p Profile
	require.NoError(t, json.Unmarshal([]byte(text), &p))
	require.Equal(t, DefaultProfile(), p)
	require.ErrorContains(t, p.SyncMarker.UnmarshalText([]byte("1ACFFC1D")), "not 16 hexadecimal digits")
}

func TestBadProfilesAreNamed(t *testing.T) {
	for want, p := range map[string]Profile{
		"field 0x11b":    {RSField: 0x11B, RSRootStep: 1},
		"root step 5":    {RSField: 0x187, RSRootStep: 5},
		"root centre -1": {RSField: 0x187, RSRootStep: 1, RSRootCentre: -1},
	} {
		_, err := NewCoder(p)
		require.ErrorContains(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	coder, _, frame := countingFrame(f, 1)
	f.Add(frame)
	f.Add(frame[:100])
	f.Fuzz(func(t *testing.T, src []byte) {
		n, vcdus, err := Parse(nil, src)
		if len(src) < Size {
			require.ErrorIs(t, err, ErrTruncated)
			return
		}
		require.NoError(t, err)
		require.Equal(t, coder.Check(src[:Size]), bytes.Equal(coder.Append(nil, n, vcdus), src[:Size]))
	})
}

func TestCorrectMendsHalfAsManyBytesAsEachWordHasParity(t *testing.T) {
	coder, _, want := countingFrame(t, 7)
	damaged := bytes.Clone(want)
	damaged[0] ^= 1
	for word := range Words {
		for k := range ParitySize(word) / 2 {
			damaged[Index(word, 5*k+word)] ^= byte(k + 1)
		}
	}
	got := bytes.Clone(damaged)
	changed, err := coder.Correct(got)
	require.NoError(t, err)
	require.Equal(t, 127, changed)
	require.Equal(t, want, got)

	damaged[Index(6, 254)] ^= 1
	got = bytes.Clone(damaged)
	_, err = coder.Correct(got)
	require.ErrorContains(t, err, "word 6")
	require.Equal(t, damaged, got)
}
