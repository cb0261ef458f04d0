package barc_test

import (
	"bytes"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func Example() {
	line := make([]byte, barc.Pixels)
	for i := range line {
		line[i] = byte(100 + i*i%7)
	}
	for _, mode := range []barc.Mode{barc.InformationPreserving, barc.RateControl} {
		pixels, err := barc.Decode(nil, barc.Append(nil, line, mode))
		fmt.Printf("%d %d %v\n", len(pixels), pixels[:6], err)
	}
	// Output:
	// 736 [100 101 104 102 102 104] <nil>
	// 800 [100 100 104 102 102 104] <nil>
}

// flightLines returns a reference picture's lines, each with the end that BARC cut off replaced by
// a mirror image of what came before, and the mean number of pixels that were cut.
func flightLines(tb testing.TB, name string, offset, count int) (lines [][]byte, lost float64) {
	tb.Helper()
	const record, prefix = 1000, 200
	file, err := os.ReadFile(testenv.Reference(tb, "data/"+name))
	require.NoError(tb, err)
	for i := range count {
		line := file[offset+record*i+prefix:][:barc.Pixels]
		kept := len(bytes.TrimRight(line, "\x00"))
		for j := kept; j < len(line); j++ {
			line[j] = line[2*kept-2-j]
		}
		lines, lost = append(lines, line), lost+float64(len(line)-kept)/float64(count)
	}
	return lines, lost
}

func through(t *testing.T, line []byte, mode barc.Mode) []byte {
	t.Helper()
	pixels, err := barc.Decode(nil, barc.Append(nil, line, mode))
	require.NoError(t, err)
	return pixels
}

// dropped counts the low bits, up to three, in which a block's unsaturated pixels are all alike.
func dropped(block []byte) int {
	varies := byte(8)
	for _, p := range block {
		if p != 255 {
			varies |= p ^ block[0]
		}
	}
	return bits.TrailingZeros8(varies)
}

func TestPreservingModeLosesAsManyPixelsAsInFlight(t *testing.T) {
	lines, flight := flightLines(t, "7213r.img", 9000, 200)
	require.InDelta(t, 259, flight, 0.5)
	lost := 0.0
	for _, line := range lines {
		pixels := through(t, line, barc.InformationPreserving)
		require.Equal(t, line[:len(pixels)], pixels)
		lost += float64(len(line)-len(pixels)) / float64(len(lines))
	}
	t.Logf("%.0f pixels lost a line", lost)
	require.InDelta(t, flight, lost, 8)
}

func TestRateControlDropsAsManyBitsAsInFlight(t *testing.T) {
	lines, flight := flightLines(t, "s0349759013.8.byt", 3000, 800)
	rng := rand.New(rand.NewPCG(1, 1))
	var lost, drops, blocks float64
	for _, line := range lines {
		for at := 0; at+64 <= len(line); at += 64 { // noise stands for the bits that flight dropped
			block := line[at : at+64]
			unknown := 1 << dropped(block)
			for i := range block {
				block[i] ^= byte(rng.IntN(unknown))
			}
		}
		pixels := through(t, line, barc.RateControl)
		lost += float64(len(line)-len(pixels)) / float64(len(lines))
		for at := 0; at+64 <= len(pixels); at += 64 {
			drops, blocks = drops+float64(dropped(pixels[at:at+64])), blocks+1
		}
	}
	t.Logf("%.2f bits dropped a pixel, %.0f pixels lost a line (flight: %.0f)", drops/blocks, lost, flight)
	require.InDelta(t, 2.27, drops/blocks, 0.1)
	require.InDelta(t, flight, lost, 20)
}

func TestAnyLineTakes324BytesAndLosesOnlyLowBitsAndItsEnd(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		line, spread := make([]byte, barc.Pixels), 1<<rng.IntN(9)
		for i := range line {
			line[i] = byte(256 - spread + rng.IntN(spread))
		}
		require.Len(t, barc.Append([]byte{1}, line, barc.RateControl), 1+324)
		exact, coarse := through(t, line, barc.InformationPreserving), through(t, line, barc.RateControl)
		require.Equal(t, line[:len(exact)], exact)
		require.GreaterOrEqual(t, len(coarse), len(exact))
		for i, p := range coarse {
			require.True(t, p <= line[i] && p>>3 == line[i]>>3)
		}
		if spread <= 2 {
			require.Equal(t, line, coarse, "a line that fits loses nothing")
		}
	}
}

func TestAFlatLineHasTheseBits(t *testing.T) {
	// No bits dropped, the first pixel, then option 0 and a zero for each triple.
	want := append([]byte{0b00_111111, 0b11_000000}, make([]byte, 322)...)
	require.Equal(t, want, barc.Append(nil, bytes.Repeat([]byte{255}, 800), barc.RateControl))
}

func TestParityMendsABurstOf32Bytes(t *testing.T) {
	line := make([]byte, barc.Size)
	for i := range line {
		line[i] = byte(i * i)
	}
	sent := barc.AppendParity(bytes.Clone(line), line)
	require.Len(t, sent, (2592+512)/8)

	code, err := rs.New(rs.Params{Field: 0x187, FirstRoot: 112, RootStep: 11, Parity: 32})
	require.NoError(t, err)
	for first := range 2 {
		var word []byte
		for i := first; i < len(sent); i += 2 {
			word = append(word, sent[i])
		}
		damaged := bytes.Clone(word)
		clear(damaged[50:66])
		_, err := code.Correct(damaged, nil)
		require.NoError(t, err)
		require.Equal(t, word, damaged)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(barc.Append(nil, []byte("a short line"), barc.RateControl))
	f.Fuzz(func(t *testing.T, data []byte) {
		pixels, err := barc.Decode(nil, data)
		require.True(t, err != nil || len(data) == barc.Size)
		require.LessOrEqual(t, len(pixels), barc.Pixels)
	})
}

func BenchmarkAppend(b *testing.B) {
	lines, _ := flightLines(b, "7213r.img", 9000, 200)
	var out []byte
	for i := 0; b.Loop(); i++ {
		out = barc.Append(out[:0], lines[i%len(lines)], barc.RateControl)
	}
}
