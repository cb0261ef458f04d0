package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var epdMap, epdFlux = knobOf(science.EPDMap), knobOf(science.EPDFlux)

const (
	epdEnergies    = 12
	epdEventStatus = 5  // bytes (GLL-3-280 §3.10.5.4.1.2)
	epdMotorFrames = 29 // about one spin at each of the motor's eight positions
)

// epdSpectra holds a power law for each of electrons, protons, helium, oxygen, sodium and sulfur.
var epdSpectra = func() (levels []synth.Level) {
	for _, species := range []struct{ top, fall synth.Level }{{88, 6}, {80, 7}, {52, 5}, {64, 6}, {36, 5}, {60, 6}} {
		for energy := range synth.Level(epdEnergies) {
			levels = append(levels, species.top-energy*species.fall)
		}
	}
	return levels
}()

// epd is the energetic particles detector. Trapped particles peak across the field, so twice a spin.
type epd struct{ model }

func (d *epd) Read(p source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := d.at(t)
	gain := e.level(epdFlux) + d.plasma(frame)
	rates := func(dst []byte, k synth.Key, spin synth.Angle) {
		synth.Logarithmic().Fill(dst, k, epdSpectra, gain+(synth.Octave/2).Times((2*spin).Cos()))
	}
	spin := d.spin(frame)
	status := [epdEventStatus]byte{byte(e.whole(epdMap)), e.commands, byte(synth.Div(frame, epdMotorFrames) & 7), byte(spin >> 8)}
	if p == source.LowRate {
		rates(dst[copy(dst, status[:4]):], d.key.Sub(frame), spin)
		return
	}

	// The rate data is the 72 channels at each sixteenth of a spin in turn, for as long as it lasts.
	size := science.EPDMaps[0]
	if len(dst) > size.Rate+size.Event {
		size = science.EPDMaps[1]
	}
	k := d.key.Sub(^frame)
	for sector, rest := 0, dst[:size.Rate]; len(rest) > 0; sector++ {
		n := min(len(rest), len(epdSpectra))
		rates(rest[:n], k.Sub(int64(sector)), synth.Angle(sector*synth.Turn/16))
		rest = rest[n:]
	}
	events := dst[size.Rate:]
	putEvents(events[copy(events, status[:]):], k)
}

// ionCharges holds the atomic numbers of the ions that are analysed, as often as they come.
var ionCharges = [8]int64{8, 8, 8, 8, 16, 16, 16, 11}

// pulseHeights returns the energy that an ion leaves in a thin detector and in the thick one behind it,
// from 0 to 4095. On a plot of one against the other each element has its own hyperbola.
func pulseHeights(r uint64) (thin, thick, charge int64) {
	charge = ionCharges[r&7]
	thick = int64(r>>8&0xFFF*(r>>20&0xFFF)) >> 12
	thin = charge * charge * 9000 / (thick + 700)
	return thin + thin*synth.Jitter(r>>32)/64, thick, charge
}

// putEvents fills dst with events of three bytes: the two pulse heights and the spin sector.
func putEvents(dst []byte, k synth.Key) {
	for i := 0; i < len(dst); i += 3 {
		r := k.At(int64(i))
		thin, thick, _ := pulseHeights(r)
		copy(dst[i:], []byte{byte(thin >> 4), byte(thick >> 4), byte(r >> 60)})
	}
}
