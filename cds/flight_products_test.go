package cds_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// Each line of a flight picture has a prefix with the APID and PSN of the packet in which its data starts.
// The last twelve slices of this one came down in a second playback.
func TestEachSliceOfAFlightPictureStartsInThePacketThatItFlewIn(t *testing.T) {
	const firstLine, record, apidAt, psnAt = 8000, 1000, 126, 127
	path := testenv.Reference(t, "data/C0532836239R.IMG")
	flown, err := os.ReadFile(path)
	require.NoError(t, err)
	got := testrun.Fly(t, testrun.Script(t, "4h", "0s 6TMCHG mode='ZL6'", "1rim record format='IM8', for='13mf'",
		"5rim playback packets=['SSI1'], q=17", "3h30m flush", fmt.Sprintf("[spacecraft]\nfirst_packet = 123\n[instruments.ssi]\nimages = [%q]", path)))

	var starts []packet.PSN
	for _, p := range got.Made(t, packet.SSI1) {
		for _, slice := range payload.SliceNumbers(p.Data) {
			require.Len(t, starts, slice)
			starts = append(starts, p.PSN)
		}
	}
	require.Len(t, starts, 100)
	for slice, psn := range starts[:88] {
		prefix := flown[firstLine+8*slice*record:]
		assert.EqualValues(t, prefix[apidAt], packet.SSI1.APID, "slice %d", slice)
		assert.EqualValues(t, prefix[psnAt], psn, "slice %d", slice)
	}
}

// The times of reception in flight pictures step by 0.05 s for each byte of a frame, and fit these places.
func TestVCDUsStartAtTheBytesOfAFrameThatFlightPicturesShow(t *testing.T) {
	frames := 0
	testrun.Fly(t, testrun.Script(t, "20m", "0s 6TMCHG mode='GL8'"), trace.Observer{Frame: func(f *trace.Frame) {
		frames++
		for i, start := range []int{10, 456, 902, 1356} {
			assert.Equal(t, f.VCDU(i)[:4], f.Bytes[start:start+4], "the header of VCDU %d", i+1)
		}
	}})
	assert.Greater(t, frames, 8)
}
