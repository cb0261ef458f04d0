package conform

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/score"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

// synchroniser is a TDM decoder that shares no code with ours. It works on a bit to a byte, and has a switch for each fault.
type synchroniser struct {
	bytesOnly, uprightOnly, exactSync, trustsLength, needsNextSync, splitsAtAnySync bool
	oneLength, recordLength, checksClock, padsTheEnd, skipsAfterCut, anyPolarity    bool
}

// The lengths in bytes by record identifier, from GLL-3-280 Table 1A and the tables of the formats.
var lengths = map[int]int{
	0: 100, 3: 640, 4: 640, 5: 960, 6: 960, 7: 960, 8: 320, 9: 640, 14: 240, 16: 960, 17: 960, 19: 640, 20: 240, 22: 840, 23: 840, 25: 420, 28: 640, 29: 640,
}

func (s synchroniser) decode(_ context.Context, _ Task, input []byte) (out []byte, _ error) {
	end := 8 * len(input)
	get := func(at, n, flip int) (v int) {
		for i := at; i < at+n; i++ {
			if v <<= 1; i < end {
				v |= int(input[i/8]>>(7-i%8))&1 ^ flip
			}
		}
		return v
	}
	sync := func(at, flip, errors int) bool {
		return at+32 <= end && bits.OnesCount(uint(get(at, 32, flip)^0x03915ED3)) <= errors
	}
	errors, first := 3, 0
	if s.exactSync {
		errors = 0
	}
	for at, due := 0, -1; at+96 <= end; at++ {
		flip := 0
		if sync(at, 1, 0) && !s.uprightOnly {
			flip = 1
		}
		if s.bytesOnly && at%8 != 0 || !sync(at, flip, 0) && (at != due || !sync(at, flip, errors)) {
			continue
		}
		size := lengths[get(at+43, 5, flip)]
		if get(at+32, 5, flip) != 0 && !s.recordLength {
			size = 100
		}
		if first = cmp.Or(first, size); s.oneLength {
			size = first
		}
		next := at + 8*size
		gap := get(next, 32, flip)
		whole := sync(next, flip, errors) || s.anyPolarity && sync(next, 1-flip, 0) || s.trustsLength && next <= end || s.padsTheEnd && next > end
		if !s.needsNextSync {
			whole = whole || next <= end && end-next < 8 || next < end && (gap == 0 || gap == 0xAAAAAAAA) && get(next-8, 8, flip) != gap&0xFF
		}
		for inner := at + 104; s.splitsAtAnySync && inner < next; inner += 8 {
			whole = whole && !sync(inner, flip, 0)
		}
		if !whole || size == 0 || s.checksClock && get(at+72, 8, flip) > 90 {
			if s.skipsAfterCut {
				at = next
			}
			continue
		}
		for ; at < next; at += 8 {
			out = append(out, byte(get(at, 8, flip)))
		}
		at, due = next-1, next
	}
	return out, nil
}

func runTDM(t *testing.T, decode Decoder, patterns ...string) *Report {
	t.Helper()
	report, err := Suite{Task: Task{From: layer.TDM, To: layer.TDM}, Cases: casesNamed(t, patterns...)}.Run(t.Context(), decode)
	require.NoError(t, err)
	return report
}

func TestASoundTDMDecoderPassesEveryCase(t *testing.T) {
	report := runTDM(t, synchroniser{}.decode, "*")
	assert.Greater(t, report.Passed, 20)
	for _, r := range report.Cases {
		assert.Equal(t, Passed, r.Status, "%s: %s", r.Name, r.details())
	}
}

func TestEachFaultWithTDMFailsTheCasesNamedForIt(t *testing.T) {
	for _, c := range []struct {
		fault synchroniser
		cases string
		cause score.CauseID
	}{
		{synchroniser{bytesOnly: true}, "bit-offset bit-dropped bit-doubled", ""},
		{synchroniser{uprightOnly: true}, "inverted polarity-flip", ""},
		{synchroniser{exactSync: true}, "sync-errors", ""},
		{synchroniser{trustsLength: true}, "cut-by-keep-alive cut-by-noise cut-by-blank-tape", "cut-frame"},
		{synchroniser{trustsLength: true}, "bit-dropped bit-doubled byte-dropped", "slipped"},
		{synchroniser{trustsLength: true}, "cut-by-frame embedded-sync", ""},
		{synchroniser{anyPolarity: true}, "polarity-flip", "slipped"},
		{synchroniser{needsNextSync: true}, "keep-alive formats", "before-gap"},
		{synchroniser{needsNextSync: true}, "last-frame", "end"},
		{synchroniser{skipsAfterCut: true}, "cut-by-frame", "after-gap"},
		{synchroniser{splitsAtAnySync: true}, "false-sync", ""},
		{synchroniser{oneLength: true}, "format-change formats", ""},
		{synchroniser{recordLength: true}, "real-time-while-recording", ""},
		{synchroniser{checksClock: true}, "track-markers", "kind"},
		{synchroniser{padsTheEnd: true}, "file-cut", "cut-frame"},
	} {
		require.Zero(t, runTDM(t, c.fault.decode, "tdm-baseline").Failed, "%+v", c.fault)
		for name := range strings.FieldsSeq(c.cases) {
			r := runTDM(t, c.fault.decode, "tdm-"+name).Cases[0]
			if assert.Equal(t, Failed, r.Status, "%s %+v", name, c.fault) && c.cause != "" {
				assert.True(t, slices.ContainsFunc(r.Score.Causes, func(got score.Cause) bool { return got.ID == c.cause }), "%s: %s", name, r.details())
			}
		}
	}
}

func TestADecoderOfPacketsIsGivenNoCaseOfTDM(t *testing.T) {
	tested := func(from, to layer.Layer) (n int) {
		for _, c := range vectors.Cases {
			if c.Tests(from, to) {
				n++
			}
		}
		return n
	}
	// The counts of the first release.
	assert.Equal(t, []int{84, 29, 35}, []int{tested(layer.Symbols, layer.Packets), tested(layer.Frames, layer.Frames), tested(layer.VCDUs, layer.Packets)})
}
