package instruments

import (
	"sync"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

// cycleBytes is what UVS gives in 13 minor frames and EUV in 91, and what their sums hold (GLL-3-280 §3.10.5.15.1).
const cycleBytes = 1092

// spectrumStatus is the status bytes at the start of each minor frame.
const spectrumStatus = 2

// A design is what tells UVS from EUV.
type design struct {
	frames     int64 // in a cycle
	steady     uint  // the brightness holds for 2^steady cycles
	brightness knob
	status     func(e *epoch, step int64) (first, second byte)
	levels     []synth.Level // of each bin
}

// An emission is a line or band: its wavelength and half width in Å, and its height in thousandths of a count.
type emission struct{ at, width, height int64 }

var (
	// Jupiter's airglow: Lyman α, oxygen, the bands of H₂, and reflected sunlight. No bin's mean
	// exceeds 65,535 in the longest sum.
	uvsDesign = &design{13, 8, knobOf(science.UVSBrightness),
		func(e *epoch, step int64) (byte, byte) { return e.health(int(e.commands)), byte(step) },
		spectrum(13*82, 1130, 4320, 400, []emission{
			{1216, 14, 4400}, {1304, 12, 1500}, {1356, 12, 2200}, {1580, 25, 1300}, {1610, 14, 1700}, {3700, 1100, 2200},
		})}
	// The sulfur and oxygen ions of the Io torus.
	euvDesign = &design{91, 5, knobOf(science.EUVBrightness),
		func(e *epoch, step int64) (byte, byte) { return science.EUVMark, e.resetFlag<<7 | byte(step) },
		spectrum(91*10, 540, 1280, 1000, []emission{
			{657, 6, 9000}, {680, 7, 36000}, {702, 6, 15000}, {729, 6, 8000}, {765, 6, 12000}, {834, 6, 30000},
			{910, 6, 10000}, {1017, 7, 9000}, {1077, 6, 7000}, {1197, 8, 14000}, {1256, 7, 11000},
		})}
)

func spectrum(bins, first, last, background int64, lines []emission) []synth.Level {
	levels := make([]synth.Level, bins)
	for bin := range bins {
		mean := background
		for _, l := range lines {
			off := ((first-l.at)*bins + (last-first)*bin) * 32 / (l.width * bins)
			mean += l.height << 20 / (1024 + off*off) / (1024 + off*off)
		}
		levels[bin] = synth.LevelOf(mean)
	}
	return levels
}

// While the brightness holds, a bin's counts are a stretch, starting at a random place, of one long
// run of Poisson counts. Its running totals give any sum in two look-ups, and exactly.
const (
	runStarts    = 1 << 11
	runLength    = runStarts + 1<<8
	brightestBin = 7 * synth.Octave
)

type runningTotals [brightestBin - synth.Faintest + 1][runLength + 1]uint16

// between returns the sum of the counts from one place up to another, in the stretch that r picks.
func (t *runningTotals) between(l synth.Level, r uint64, from, to int64) uint16 {
	run := t[min(max(l, synth.Faintest), brightestBin)-synth.Faintest][r%runStarts:]
	return run[to] - run[from]
}

var totals = sync.OnceValue(func() *runningTotals {
	table := new(runningTotals)
	for l := range table {
		// Every outcome comes equally often, so that the run's mean is true. The order is shuffled.
		var draws [runLength]uint8
		for i := range draws {
			j := synth.Key(l).Below(int64(i), int64(i)+1)
			draws[i], draws[j] = draws[j], uint8(i)
		}
		for i, r := range &draws {
			table[l][i+1] = table[l][i] + uint16(synth.Linear().Draw(synth.Level(l)+synth.Faintest, uint64(r)))
		}
	}
	return table
})

// spectrometer is UVS or EUV. Each minor frame holds the next part of a spectrum of photon counts.
type spectrometer struct {
	model
	*design
}

// add adds to sums what one minor frame of the cycle gives in the cycles from first up to end.
func (s *spectrometer) add(sums []uint16, e *epoch, step, first, end int64) {
	status, place := s.status(e, step)
	sums[0] += uint16(end-first) * uint16(status)
	sums[1] += uint16(end-first) * uint16(place)
	bins := sums[spectrumStatus:]
	table, levels := totals(), s.levels[step*int64(len(bins)):][:len(bins)]
	for first < end {
		stretch := first >> s.steady
		from, to := first-stretch<<s.steady, min(end-stretch<<s.steady, 1<<s.steady)
		gain := e.level(s.brightness) + (synth.Octave / 4).Times(s.key.Wander(stretch, 2))
		k := s.key.Sub(stretch*s.frames + step)
		for i, level := range levels {
			bins[i] += table.between(level+gain, k.At(int64(i)), from, to)
		}
		first += to - from
	}
}

func (s *spectrometer) Read(_ source.Port, t sclk.Time, dst []byte) {
	var counts [cycleBytes / 13]uint16
	cycle := synth.Div(frameOf(t), s.frames)
	s.add(counts[:len(dst)], s.at(t), frameOf(t)-cycle*s.frames, cycle, cycle+1)
	for i := range dst {
		dst[i] = byte(counts[i])
	}
}

// sum adds the minor frames from first up to end, epoch by epoch.
func (s *spectrometer) sum(sums *[cycleBytes]uint16, first, end int64) {
	width := cycleBytes / s.frames
	s.spans(first, end, func(e *epoch, first, end int64) {
		for step := range s.frames {
			cycleAfter := func(frame int64) int64 { return synth.Div(frame-step+s.frames-1, s.frames) }
			s.add(sums[step*width:][:width], e, step, cycleAfter(first), cycleAfter(end))
		}
	})
}
