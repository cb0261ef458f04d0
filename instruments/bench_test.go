package instruments

import (
	"fmt"
	"testing"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
)

// BenchmarkGL8Day reads what one day of mode GL8 takes from the instruments.
func BenchmarkGL8Day(b *testing.B) {
	s, dst := newSuite(1, start, nil, nil), make([]byte, 2184)
	var strip science.PWSStrip
	now, total := start, 0
	every := func(period sclk.Duration, size int, read func(sclk.Time, []byte)) {
		for t := now; t < now.Add(sclk.Day); t = t.Add(period) {
			read(t.Floor(sclk.MinorFrame), dst[:size])
			total += size
		}
	}
	port := func(id source.ID, p source.Port) func(sclk.Time, []byte) {
		return func(t sclk.Time, dst []byte) { s.Read(id, p, t, dst) }
	}
	const mf = sclk.MinorFrame
	for b.Loop() {
		every(600*mf, eng.Size, func(t sclk.Time, dst []byte) { s.Engineering(t, &bus.Status{}, &eng.DefaultMaps[3], dst) })
		every(5*sclk.RIM, 14, port(source.AACS, source.RealTime))
		every(7*mf, 2, port(source.DDS, source.RealTime))
		every(262*mf, 436, port(source.EPD, source.RealTime))
		every(10*sclk.RIM, 375, port(source.HIC, source.RealTime))
		every(9*mf, 6, port(source.MAG, source.RealTime))
		every(135*mf, 225, port(source.PLS, source.RealTime))
		every(110*mf, 435, port(source.PWS, source.HighRate))
		every(59*sclk.RIM, 2184, func(t sclk.Time, dst []byte) { s.Sum(source.UVS, t.Add(-59*sclk.RIM), t, dst) })
		every(220*mf, 1216, func(t sclk.Time, _ []byte) { s.Strip(t, false, &strip) })
		every(2485*mf, 2048, func(t sclk.Time, dst []byte) {
			for rti := range sclk.Duration(25) {
				s.Read(source.NIMS, source.RealTime, t.Add(rti*sclk.RTI), dst[:85])
			}
		})
		now = now.Add(sclk.Day)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(total), "ns/byte")
}

func BenchmarkPort(b *testing.B) {
	for _, p := range taps {
		b.Run(fmt.Sprintf("%s/%d", p.id, p.size), func(b *testing.B) {
			s, dst, t, step := newSuite(1, start, nil, nil), make([]byte, p.size), start, sclk.MinorFrame
			if p.id == source.NIMS {
				step = sclk.RTI
			}
			for b.Loop() {
				s.Read(p.id, p.port, t, dst)
				t = t.Add(step)
			}
		})
	}
}

func BenchmarkEngineering(b *testing.B) {
	s, dst, st := newSuite(1, start, nil, nil), make([]byte, eng.Size), new(bus.Status)
	for frame := 0; b.Loop(); frame++ {
		s.Engineering(at(frame), st, &eng.DefaultMaps[3], dst)
	}
}

func BenchmarkLongestSum(b *testing.B) {
	s, dst := newSuite(1, start, nil, nil), make([]byte, 2184)
	for b.Loop() {
		s.Sum(source.UVS, start, start.Add(1423*sclk.RIM), dst)
	}
}

func BenchmarkDrawnPicture(b *testing.B) {
	s := newSuite(1, start, nil, nil)
	for n := 0; b.Loop(); n++ {
		s.Picture(n)
	}
}
