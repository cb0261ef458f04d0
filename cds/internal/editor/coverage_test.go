package editor_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestCoverageFollowsEachRecording(t *testing.T) {
	types := []*packet.Type{packet.AACS4, packet.DDS3, packet.EPD3, packet.HIC3, packet.MAG4, packet.PLS4, packet.PWL4}
	// The packet counts for 31 frames are those of each type's section.
	for frames, want := range map[string][]int{"0": {0, 0, 0, 0, 0, 0, 0}, "1": {1, 1, 1, 1, 1, 1, 1}, "31": {2, 1, 11, 2, 2, 7, 2}} {
		got := testrun.Fly(t, testrun.Script(t, "5m", "0s rrcc frames="+frames, "0s record format='LPU', for='13mf'"))
		for i, kind := range types {
			shapes := got.Shapes(t, kind)
			require.Len(t, shapes, want[i], kind.Name)
			if len(shapes) > 0 {
				assert.Equal(t, 26, shapes[0].MF)
			}
		}
	}
}

func TestCoverageStartsWithTheFirstMinorFrameThatIsNotOnTape(t *testing.T) {
	// Embedded LPW is a minor frame late, and an RTI more at 403.2 kbps and above.
	for format, want := range map[string]int{"LPW": 39, "MPW": 38, "HPW": 38, "AI8": 37} {
		got := testrun.Fly(t, testrun.Script(t, "40m", "0s rrcc frames=5", "0s record format='"+format+"', for='26mf'", "1m playback packets=['DDS2']"))
		played := got.Shapes(t, packet.DDS2)[0]
		assert.Equal(t, want, played.MF+played.Size/2, format)
		assert.Equal(t, []testrun.Shape{{want, 5 * 2, 0, true}}, got.Shapes(t, packet.DDS3), format)
	}
}
