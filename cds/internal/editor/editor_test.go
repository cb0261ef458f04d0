package editor_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func playBack(tb testing.TB, format, length, keys string) *testrun.Run {
	tb.Helper()
	return testrun.Fly(tb, testrun.Script(tb, "1d", "0s 6TMCHG mode='ZL6'", "78mf record format='"+format+"', for='"+length+"'", "25rim playback "+keys, "23h flush"))
}

func TestEveryPlaybackTypeComesFromEveryFormatThatTable28Allows(t *testing.T) {
	for _, f := range tdm.Recordable[1:] {
		lines := []string{"0s 6TMCHG mode='AL8'", "78mf record format='" + f.Name + "', for='42mf'", "117mf select sources=['EUV']",
			"[spacecraft]\nmulti_use_vcdus = 100000\npriority_vcdus = 100"}
		var want []packet.Name
		for _, kind := range packet.Types {
			if kind.Class == packet.Playback && kind.PlaysFrom(f) {
				want = append(want, kind.Name)
			}
		}
		// A type and its Rice twin need an entry each.
		for _, rice := range []bool{false, true} {
			var names string
			for _, name := range want {
				if (name.Type().Plain != nil) == rice {
					names += "'" + string(name) + "',"
				}
			}
			lines = append(lines, "2m playback packets=["+names+"]")
		}
		got := testrun.Fly(t, testrun.Script(t, "2h", lines...))
		for _, name := range want {
			assert.Positive(t, got.Totals.Packets[name].Made, "%s from %s", name, f)
		}
	}
}

func TestRiceTakesWholeBlocksAndSendsTheRestPlain(t *testing.T) {
	got := playBack(t, "LPW", "65mf", "packets=['AACS3','PLS3']")
	aacs := got.Shapes(t, packet.AACS2, packet.AACS3)
	assert.Equal(t, []int{91, 131, 151}, []int{aacs[0].MF, aacs[1].MF, aacs[2].MF})
	assert.Equal(t, []testrun.Shape{{151, 5 * 12, 0, true}}, got.Shapes(t, packet.AACS2))
	assert.Equal(t, []testrun.Shape{{91 + 63, 2 * 51, 0, false}}, got.Shapes(t, packet.PLS2))
}

func TestAWindowKeepsDataByItsOwnTime(t *testing.T) {
	got := playBack(t, "IM8", "13mf", "packets=['DDS2'], from='93mf', to='98mf'")
	assert.Equal(t, []testrun.Shape{{93, 5 * 2, 0, true}}, got.Shapes(t, packet.DDS2))
}

func TestTheWaveformEditorKeepsOneOfN(t *testing.T) {
	assert.Equal(t, []testrun.Shape{{91, 256, 0x03, true}, {92, 192, 0x23, false}}, playBack(t, "MPW", "2mf", "packets=['PWH2'], every=3").Shapes(t, packet.PWH2))
	assert.Equal(t, []testrun.Shape{{91, 394, 0x07, true}, {91, 394, 0x00, false}, {91, 394, 0x77, false}, {91, 394, 0x70, false}},
		playBack(t, "HPW", "1mf", "packets=['PWH4'], every=7").Shapes(t, packet.PWH4))
	assert.Equal(t, []testrun.Shape{{91, 432, 0x02, true}, {95, 216, 0x02, false}}, playBack(t, "LPW", "6mf", "packets=['PWH5'], every=2").Shapes(t, packet.PWH5))
}
