package ict

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/bitio"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// flightPicture returns the top left of a reference picture whose lines start at offset.
func flightPicture(tb testing.TB, name string, offset, lines, samples int) (pixels []byte) {
	tb.Helper()
	const record, prefix = 1000, 200
	file, err := os.ReadFile(testenv.Reference(tb, "data/"+name))
	require.NoError(tb, err)
	for line := range lines {
		pixels = append(pixels, file[offset+record*line+prefix:][:samples]...)
	}
	return pixels
}

func europa(tb testing.TB) []byte { return flightPicture(tb, "C0532836239R.IMG", 8000, 800, 800) }

func coder(tb testing.TB, q int) *Coder {
	tb.Helper()
	c, err := NewCoder(q)
	require.NoError(tb, err)
	return c
}

// send codes a picture with the slice headers of SSI1, and decodes it again.
func send(t *testing.T, q int, pixels []byte, samples int, lossless func(slice int) Span) (sizes []int, data, back []byte) {
	t.Helper()
	c, back := coder(t, q), make([]byte, len(pixels))
	for i := range len(pixels) / samples / Side {
		from, to := i*Side*samples, (i+1)*Side*samples
		var w bitio.Writer
		c.writeSlice(&w, pixels[from:to], lossless(i))
		sizes = append(sizes, 32+w.Len())
		data = append(append(data, 0x12, 0x55, 0x55, 0x80|byte(i)), w.Bytes()...)

		blocks, size, err := c.DecodeSlice(back[from:to], w.Bytes(), lossless(i))
		require.NoError(t, err)
		require.Equal(t, []int{samples / Side, len(w.Bytes())}, []int{blocks, size})
	}
	return sizes, data, back
}

func lossy(int) Span { return Span{} }

func differences(a, b []byte) (n int) {
	for i := range a {
		if a[i] != b[i] {
			n++
		}
	}
	return n
}

func TestEuropaHasTheSizesThatJPLRecorded(t *testing.T) {
	pixels := europa(t)
	sizes, data, back := send(t, 17, pixels, 800, lossy)
	require.Equal(t, []int{5550, 5550, 5685}, sizes[:3])
	require.Len(t, data, 66484)
	require.InDelta(t, 9.63, float64(len(pixels))/float64(len(data)), 0.005)
	require.Equal(t, "125555807D1FC152", fmt.Sprintf("%X", data[:8]))
	require.Equal(t, "11d825cc31f2fd6a4708fc1fde111b3706fe4205b7be35d6c0fd40411cc22f6a", fmt.Sprintf("%x", sha256.Sum256(data)))
	require.Equal(t, 17, differences(pixels, back))
}

func TestJupiterHasTheSizesThatJPLRecorded(t *testing.T) {
	pixels := flightPicture(t, "s0349666200.u.vic", 3000, 400, 392)
	sizes, data, _ := send(t, 9, pixels, 392, lossy)
	require.Equal(t, []int{1483, 1253, 1415}, sizes[:3])
	require.Len(t, data, 7993)
	bits := 0
	for _, size := range sizes {
		bits += size
	}
	require.InDelta(t, 19.67, float64(8*len(pixels))/float64(bits), 0.005)
}

func TestVenusWithATruthWindowIsJPLsPixelForPixel(t *testing.T) {
	source := flightPicture(t, "test_image_lossless.udr.vic", 3000, 800, 800)
	_, _, back := send(t, 64, source, 800, func(slice int) Span {
		if 40 <= slice && slice < 52 {
			return Span{30, 42}
		}
		return Span{}
	})
	require.Zero(t, differences(flightPicture(t, "test_image_ict.udr.vic", 3000, 800, 800), back))
}

func TestLosslessVenusIsWholeAtAboutJPLsRatio(t *testing.T) {
	source := flightPicture(t, "test_image_lossless.udr.vic", 3000, 800, 800)
	_, data, back := send(t, 1, source, 800, func(int) Span { return Span{0, 100} })
	require.Zero(t, differences(source, back))
	ratio := float64(len(source)) / float64(len(data))
	t.Logf("ratio %.2f", ratio)
	require.InEpsilon(t, 2.07, ratio, 0.1)
}

func TestCodesCountUpByLengthThenSymbol(t *testing.T) {
	unpack := func(f bitio.Field) (code uint32, n int) {
		var w bitio.Writer
		w.WriteFields([]bitio.Field{f})
		n = w.Len()
		return bitio.NewReader(w.Bytes()).Read(n), n
	}
	text := func(f bitio.Field) string {
		code, n := unpack(f)
		return fmt.Sprintf("%0*b", n, code)
	}
	require.Equal(t, "00"+"1", text(acCode.field(0, 1)))
	require.Equal(t, "010", text(acCode.field(0, 0)))
	require.Equal(t, "011"+"0", text(acCode.field(1, -1)))
	require.Equal(t, "10"+"01", text(dcCode.field(0, -2)))
	for run := range 16 {
		for value := int32(-2047); value <= 2047; value++ {
			if code, n := unpack(acCode.field(run, value)); value != 0 {
				gotRun, gotValue, gotN := acCode.parse(code << (32 - n))
				require.True(t, gotRun == run && gotValue == value && gotN == n, "run %d, value %d", run, value)
			}
		}
	}
}

var matrix = [Side][Side]int{
	{1, 1, 1, 1, 1, 1, 1, 1},
	{5, 3, 2, 1, -1, -2, -3, -5},
	{3, 1, -1, -3, -3, -1, 1, 3},
	{3, -1, -5, -2, 2, 5, 1, -3},
	{1, -1, -1, 1, 1, -1, -1, 1},
	{2, -5, 1, 3, -3, -1, 5, -2},
	{1, -3, 3, -1, -1, 3, -3, 1},
	{1, -2, 3, -5, 5, -3, 2, -1},
}

func noise(rng *rand.Rand, n, spread int) []byte {
	pixels := make([]byte, n)
	for i := range pixels {
		pixels[i] = byte(rng.IntN(spread))
	}
	return pixels
}

func TestKernelAndItsTwinFollowTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for q := 1; q <= 255; q++ {
		z := newQuantiser(q)
		for round := range 24 {
			block := noise(rng, area, 2<<(round%8))
			if round < 4 { // the block that drives one term to its limit
				u, v := rng.IntN(Side), rng.IntN(Side)
				for i := range block {
					block[i] = byte(255 * min(1, max(0, matrix[u][i/Side]*matrix[v][i%Side]*(round%2*2-1))))
				}
			}
			var want, fast, plain terms
			var mask uint64
			for i := range want {
				u, v, y := i%Side, i/Side, 0
				for j, pixel := range block {
					y += matrix[u][j/Side] * int(pixel) * matrix[v][j%Side]
				}
				step := math.Round(math.Sqrt(float64(norms[u]*norms[v]))) * float64(q)
				if want[i] = int16(math.Round(float64(y) / step)); want[i] != 0 {
					mask |= 1 << i
				}
			}
			require.Equal(t, mask, z.forward(&fast, block, Side))
			require.Equal(t, mask, z.forwardGo(&plain, block, Side))
			require.Equal(t, want, fast)
			require.Equal(t, want, plain)
		}
	}
}

func TestAnExpandedBlockIsCutAt64BytesAndTheNextIsUnharmed(t *testing.T) {
	rng, c := rand.New(rand.NewPCG(4, 4)), coder(t, 1)
	for range 500 {
		pixels := noise(rng, 2*area, 256)
		for r := range Side {
			copy(pixels[2*Side*r+Side:], bytes.Repeat([]byte{77}, Side))
		}
		var first terms
		c.quantiser.forwardGo(&first, pixels, 2*Side)
		data := c.AppendSlice(nil, pixels, Span{})

		r := bitio.NewReader(data)
		require.EqualValues(t, 1, r.Peek(1))
		var got terms
		require.NoError(t, readTerms(r, &got, 0))
		require.Equal(t, 8*len(data)-513, r.Left())
		for _, i := range zigzag[:16] {
			require.Equal(t, first[i], got[i])
		}
		require.Zero(t, got[area-1])

		back := make([]byte, len(pixels))
		_, _, err := c.DecodeSlice(back, data, Span{})
		require.NoError(t, err)
		require.Equal(t, pixels[Side:2*Side], back[Side:2*Side])
	}
}

func TestAnExpandedLosslessBlockGoesRaw(t *testing.T) {
	pixels := bytes.Repeat([]byte{0, 254}, area/2)
	data := coder(t, 1).AppendSlice(nil, pixels, Span{0, 1})
	require.Equal(t, append(append([]byte{0x80, 0x7F}, bytes.Repeat([]byte{0, 0x7F}, 31)...), 0), data)
}

func TestAnySliceDecodesAndACutOneKeepsItsWholeBlocks(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 1000 {
		c, blocks := coder(t, 1+rng.IntN(1<<rng.IntN(8))), 1+rng.IntN(6)
		pixels, span := noise(rng, blocks*area, 2<<rng.IntN(8)), Span{rng.IntN(6), rng.IntN(6)}
		data, whole := c.AppendSlice(nil, pixels, span), make([]byte, len(pixels))
		_, size, err := c.DecodeSlice(whole, data, span)
		require.NoError(t, err)
		require.Len(t, data, size)

		part := make([]byte, len(pixels))
		kept, _, err := c.DecodeSlice(part, data[:rng.IntN(len(data))], span)
		require.Error(t, err)
		for i := range pixels {
			block := i / Side % blocks
			require.True(t, !span.has(block) || whole[i] == pixels[i])
			require.True(t, block < kept && part[i] == whole[i] || block >= kept && part[i] == 0)
		}
	}
	_, _, err := coder(t, 1).DecodeSlice(make([]byte, area), nil, Span{})
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	_, _, err = coder(t, 1).DecodeSlice(make([]byte, area), bytes.Repeat([]byte{0xFF}, 99), Span{})
	require.ErrorIs(t, err, ErrCorrupt)
}

func TestQIsOneTo255(t *testing.T) {
	for _, q := range []int{0, 256} {
		_, err := NewCoder(q)
		require.ErrorContains(t, err, "1 to 255")
	}
}

func FuzzDecodeSlice(f *testing.F) {
	c := coder(f, 255)
	f.Add(c.AppendSlice(nil, noise(rand.New(rand.NewPCG(6, 6)), 3*area, 256), Span{1, 2}))
	f.Fuzz(func(t *testing.T, data []byte) {
		blocks, size, err := c.DecodeSlice(make([]byte, 3*area), data, Span{1, 2})
		require.Equal(t, err == nil, blocks == 3)
		require.LessOrEqual(t, size, len(data))
	})
}

func BenchmarkEuropa(b *testing.B) {
	c, pixels := coder(b, 17), europa(b)
	const slice = Side * 800
	coded := make([][]byte, 100)
	encode := func() {
		for i := range coded {
			coded[i] = c.AppendSlice(coded[i][:0], pixels[i*slice:][:slice], Span{})
		}
	}
	back := make([]byte, slice)
	decode := func() {
		for _, data := range coded {
			if _, _, err := c.DecodeSlice(back, data, Span{}); err != nil {
				b.Fatal(err)
			}
		}
	}
	encode()
	for name, work := range map[string]func(){"encode": encode, "decode": decode} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(pixels)/area), "ns/block")
		})
	}
}
