package rice_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/bitio"
	"github.com/gllcds/gllcds/codec/rice"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func Example() {
	const width, reference = 10, 500
	var w bitio.Writer
	rice.Encode(&w, width, reference, []uint16{502, 501, 505, 505, 503, 500})
	fmt.Println(w.Len(), "bits")

	samples := make([]uint16, 6)
	err := rice.Decode(bitio.NewReader(w.Bytes()), width, reference, samples)
	fmt.Println(samples, err)
	// Output:
	// 24 bits
	// [502 501 505 505 503 500] <nil>
}

func TestEachOptionHasItsBits(t *testing.T) {
	for name, c := range map[string]struct {
		prev    uint16
		samples []uint16
		want    string
	}{
		"low entropy":      {9, []uint16{9, 9, 9, 9, 8, 8, 8, 8}, "000 0 101 0"},
		"no split":         {9, []uint16{8, 9, 9}, "001 10 110 0"},
		"two bits split":   {99, []uint16{102, 98, 101}, "011 10 11 10 10 10 10"},
		"raw":              {0, []uint16{255, 1}, "111 11111111 11111110"},
		"one sign is left": {1, []uint16{7}, "011 11 10"},
	} {
		var w bitio.Writer
		rice.Encode(&w, 8, c.prev, c.samples)
		n, got := w.Len(), ""
		for _, b := range w.Bytes() {
			got += fmt.Sprintf("%08b", b)
		}
		require.Equal(t, strings.ReplaceAll(c.want, " ", ""), got[:n], name)
	}
}

func TestSizesAreThoseOfFlightNIMSRecords(t *testing.T) {
	file, err := os.ReadFile(testenv.Reference(t, "data/g7jnfea15003a.15"))
	require.NoError(t, err)
	const header, size, records = 6144, 1024, 82
	same := 0
	for i := range records {
		record := file[header+size*i:][:size]
		var w bitio.Writer
		for detector := range 17 {
			var s [20]uint16
			absent := true
			for mirror := range s {
				s[mirror] = binary.LittleEndian.Uint16(record[344+2*(17*mirror+detector):])
				absent = absent && s[mirror] == 1
			}
			if !absent {
				w.Write(uint32(s[0]), 10)
				rice.Encode(&w, 10, s[0], s[1:10])
				rice.Encode(&w, 10, s[9], s[10:])
			}
		}
		recorded := int(binary.LittleEndian.Uint16(record[49:]))
		require.InDelta(t, recorded, len(w.Bytes()), 1)
		if recorded == len(w.Bytes()) {
			same++
		}
	}
	require.GreaterOrEqual(t, same, 81)
}

func TestAnyBlockComesBackAndACutOneDoesNot(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		width := 1 + rng.IntN(16)
		top, spread := 1<<width-1, 1<<rng.IntN(width+1)
		samples := make([]uint16, 1+rng.IntN(rice.MaxBlock))
		level := rng.IntN(top + 1)
		prev := uint16(level)
		for i := range samples {
			if rng.IntN(3) == 0 {
				level = min(max(level+rng.IntN(2*spread+1)-spread, 0), top)
			}
			samples[i] = uint16(level)
		}
		var w bitio.Writer
		rice.Encode(&w, width, prev, samples)
		require.Equal(t, rice.Size(width, prev, samples), w.Len())
		require.LessOrEqual(t, w.Len(), 3+width*len(samples))

		size, data, got := w.Len(), w.Bytes(), make([]uint16, len(samples))
		r := bitio.NewReader(data)
		require.NoError(t, rice.Decode(r, width, prev, got))
		require.Equal(t, samples, got)
		require.Equal(t, 8*len(data)-size, r.Left())
		require.Equal(t, io.ErrUnexpectedEOF, rice.Decode(bitio.NewReader(data[:len(data)-1]), width, prev, got))
	}
}

func TestAValueWiderThanItsSampleIsCorrupt(t *testing.T) {
	r := bitio.NewReader([]byte{0b001_11110}) // 4, for two bits
	require.ErrorIs(t, rice.Decode(r, 2, 0, make([]uint16, 1)), rice.ErrCorrupt)
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte{0x12, 0x34, 0x56, 0x78}, uint8(9), uint8(5), uint16(7))
	f.Fuzz(func(t *testing.T, data []byte, w, n uint8, prev uint16) {
		width, samples := 1+int(w%16), make([]uint16, n%(rice.MaxBlock+1))
		prev >>= 16 - width
		r := bitio.NewReader(data)
		if rice.Decode(r, width, prev, samples) == nil {
			require.LessOrEqual(t, rice.Size(width, prev, samples), 8*len(data)-r.Left(), "Encode picks the shortest")
		}
	})
}
