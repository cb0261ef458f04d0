package instruments

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/science"
)

func TestStatusFollowsCommandsModesAndResets(t *testing.T) {
	// Each instrument is commanded, reset, commanded again, and loses power.
	for _, c := range []struct {
		command science.Value
		bytes   []int
		masks   string
		want    [5]string
	}{
		{set(science.DDSImpacts, 1), []int{0}, "\xE0", [5]string{"\x00", "\x20", "\x00", "\x20", "\x00"}},
		{set(science.EPDMap, 2), []int{0, 1}, "\xFF\xFF", [5]string{"\x01\x00", "\x02\x01", "\x92\x00", "\x12\x01", "\xA1\x00"}},
		{set(science.EUVBrightness, 2), []int{1}, "\x80", [5]string{"\x00", "\x00", "\x80", "\x00", "\x80"}},
		{set(science.HICFlux, 2), []int{5}, "\x20", [5]string{"\x00", "\x00", "\x20", "\x00", "\x20"}},
		{set(science.MAGRange, 2), []int{0, 1}, "\xFF\xFF", [5]string{"\x00\x00", "\x02\x01", "\x92\x00", "\x12\x01", "\xA0\x00"}},
		{set(science.NIMSGrating, 1), []int{0, 1}, "\xFF\xFF", [5]string{"\x00\x00", "\x01\x01", "\x91\x00", "\x11\x01", "\xA0\x00"}},
		{set(science.PLSEnergy, 4), []int{0, 1}, "\xFF\xFF", [5]string{"\x1B\x00", "\x23\x01", "\xA3\x00", "\x23\x01", "\xA3\x00"}},
		{set(science.PPRMode, 2), []int{0, 1, 5}, "\xFF\xFF\xFF", [5]string{"\x00\x00\x00", "\x02\x01\x01", "\x92\x00\x00", "\x12\x01\x01", "\xA0\x00\x00"}},
		{set(science.PWSDensity, 1), []int{0, 9}, "\x40\xFF", [5]string{"\x00\x00", "\x00\x01", "\x40\x00", "\x00\x01", "\x40\x00"}},
		{set(science.SSILines, 1), []int{4, 6, 9}, "\xFF\xFF\xFF", [5]string{"\x00\x00\x00", "\x01\x80\x05", "\x00\x80\x90", "\x01\x80\x15", "\x00\x00\xA0"}},
		{set(science.UVSBrightness, 2), []int{0}, "\xFF", [5]string{"\x00", "\x01", "\x90", "\x11", "\xA0"}},
	} {
		s, id := tuned(t), c.command.Setting.Source
		s.Set(at(1), science.Values{c.command})
		s.Reset(at(14), false)
		s.Set(at(27), science.Values{c.command})
		s.Reset(at(40), true)
		for frame := range 5 * 13 {
			got, data := []byte(c.masks), lowRate(s, id, frame)
			for i, place := range c.bytes {
				got[i] &= data[place]
			}
			assert.Equal(t, []byte(c.want[frame/13]), got, "%s, frame %d", id, frame)
		}
	}
}

func TestHIC1TellsOfTheLastCommandAndTheLastReset(t *testing.T) {
	s, data := tuned(t), make([]byte, 375)
	s.Reset(at(100), false)
	s.Set(at(200), science.Values{set(science.HICFlux, 2)})
	s.Sum(source.HIC, at(0), at(910), data)
	assert.Equal(t, []byte{1, 0x10, 1, 0x03, 0x8E, 0x3D, 0x09, 0x01, 9, 0}, data[:10], "RIM 4,000,001 is 3D0901h")
}

// GLL-3-280 §3.5.1e: some whole number of cycles takes from one to five RIMs. HIC's cycle is set by §3.10.5.5.3.
func TestCyclesRepeatWithinFiveRIMs(t *testing.T) {
	for _, grating := range []float64{0, 1} {
		s := tuned(t, set(science.NIMSGrating, grating))
		for _, c := range []struct {
			id         source.ID
			place, rim int
		}{{source.EPD, 2, 2}, {source.EUV, 1, 1}, {source.NIMS, 2, 1}, {source.PPR, 2, 1}, {source.PPR, 6, 2}, {source.PWS, 0, 4}, {source.UVS, 1, 1}} {
			steps := map[byte]bool{}
			for frame := range 91 * c.rim {
				step := lowRate(s, c.id, frame)[c.place]
				steps[step] = true
				assert.Equal(t, step, lowRate(s, c.id, frame+91*c.rim)[c.place], "%s", c.id)
			}
			assert.Greater(t, len(steps), 3, "%s", c.id)
		}
	}
}
