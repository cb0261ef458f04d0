package commutator_test

import (
	"bytes"
	"fmt"
	"image"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

var sourceOf = map[tdm.Content]source.ID{
	tdm.UVS: source.UVS, tdm.HICEUV: source.HIC, tdm.PLS: source.PLS, tdm.NIMSStatus: source.NIMS, tdm.PWSLow: source.PWS,
	tdm.DDS: source.DDS, tdm.EPD: source.EPD, tdm.PPR: source.PPR, tdm.MAG: source.MAG, tdm.AACS: source.AACS, tdm.SSIStatus: source.SSI,
}

// decommutator compares each field of the frames that it is given with the witness.
type decommutator struct {
	*testrun.Witness
	tb        testing.TB
	lpw, unit ontape.Assembler
	compared  map[tdm.Content]int
	pictures  map[raster.Cycle]*image.Gray
}

func (d *decommutator) same(c tdm.Content, t sclk.Time, want, got []byte) {
	d.compared[c]++
	if !bytes.Equal(want, got) {
		require.Equal(d.tb, want, got, "%s at %s", c, t)
	}
}

func (d *decommutator) frame(f *tdm.Format, t sclk.Time, frame []byte) {
	for c := tdm.Engineering; c <= tdm.Filler; c++ {
		switch got := f.Gather(nil, frame, c); {
		case got == nil, c == tdm.Dump, c == tdm.ImagingParity:
		case c == tdm.Engineering:
			d.same(c, t, d.Fields[t], got)
		case c == tdm.PWSHigh:
			d.same(c, t, d.Sample(source.PWS, source.HighRate, t, len(got)), got)
		case c == tdm.NIMS && f.Rate == 7680:
			d.same(c, t, science.AppendNIMSCut(nil, len(got), d.NIMS(t, 10)), got)
		case c == tdm.NIMS:
			if at, unit := d.unit.Add(f, t, frame); unit != nil {
				d.same(c, at, d.NIMS(at, 1), unit)
			}
		case c == tdm.EmbeddedLPW:
			if at, lpw := d.lpw.Add(f, t, frame); lpw != nil {
				d.frame(tdm.LPW, at, lpw)
			}
		case c == tdm.BurstSet:
			for i := range tdm.BurstSets {
				d.same(c, t, d.BurstSet(t.Add(sclk.Duration(i)*sclk.MinorFrame)), f.Part(frame, c, i))
			}
		case c == tdm.Imaging:
			d.lines(f, t, frame)
		case sourceOf[c] != 0:
			d.same(c, t, d.Sample(sourceOf[c], source.LowRate, t, len(got)), got)
		default:
			d.same(c, t, make([]byte, len(got)), got)
		}
	}
}

func (d *decommutator) lines(f *tdm.Format, t sclk.Time, frame []byte) {
	for i := range raster.Of(f).LinesPerFrame() {
		got := f.Part(frame, tdm.Imaging, i)
		cycle, line := raster.Of(f).LineAt(t, i)
		if line < 1 || line == raster.Of(f).Lines && d.pictures[cycle] == nil {
			require.Equal(d.tb, make([]byte, len(got)), got)
			continue
		}
		d.same(tdm.Imaging, t, d.line(f, cycle, line), got)
		if raster.Of(f).BARC {
			d.same(tdm.ImagingParity, t, barc.AppendParity(nil, got), f.Part(frame, tdm.ImagingParity, i))
		}
	}
}

func (d *decommutator) line(f *tdm.Format, cycle raster.Cycle, line int) []byte {
	if d.pictures[cycle] == nil {
		d.pictures[cycle] = d.Picture(len(d.pictures))
	}
	p, pixels := d.pictures[cycle], make([]byte, raster.Of(f).Samples)
	for x := range pixels {
		at := func(dx, dy int) int { return int(p.GrayAt(2*x+dx, 2*line-2+dy).Y) }
		if pixels[x] = p.GrayAt(x, line-1).Y; raster.Of(f).Summed {
			pixels[x] = byte((at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1)) / 4)
		}
	}
	if raster.Of(f).BARC {
		return barc.Append(nil, pixels, barc.RateControl)
	}
	return pixels
}

func TestEveryFormatReadsBackAsTheInstrumentsGaveItAcrossATrackChange(t *testing.T) {
	for _, f := range tdm.Recordable {
		if f == tdm.BDT {
			continue // it holds no instrument's data: see the tests of dumps
		}
		t.Run(f.Name, func(t *testing.T) {
			length, trackBits := 78*sclk.MinorFrame, 36*int(f.Rate)*2/3
			if f == tdm.BPT {
				length, trackBits = 60*14*sclk.MinorFrame, 100*2560
			}
			if f.Rate == 7680 {
				trackBits = max(trackBits, 250_000)
			}
			s := testrun.Script(t, "2h30m", fmt.Sprintf("0s record format='%s', for='%s'", f, length), "12m slew track=1, tic=0", "13m 6TMCHG mode='LPB'",
				fmt.Sprintf("[spacecraft]\ntape_bits = %d", 4*trackBits))
			if f == tdm.BPT {
				s.Spacecraft.Bits = 4 * 150_000
			}
			w := testrun.NewWitness(t, s)
			got := testrun.Fly(t, s, w.Observer())
			for _, finding := range got.Findings {
				require.Equal(t, trace.PictureCut, finding.Rule)
			}
			if raster.Of(f) != nil {
				w.SetImaging(testrun.Start.Add(13*sclk.MinorFrame), f)
			}

			d := decommutator{w, t, ontape.Assembler{Content: tdm.EmbeddedLPW}, ontape.Assembler{Content: tdm.NIMS}, map[tdm.Content]int{}, map[raster.Cycle]*image.Gray{}}
			var order []string
			var read []byte
			var frames int64
			for _, frame := range testrun.TDMFrames(t, got.TDM) {
				if read = append(read, frame.Bytes...); len(order) == 0 || order[len(order)-1] != frame.Format.Name {
					order = append(order, frame.Format.Name)
				}
				if frame.Format == f {
					frames++
					d.frame(f, frame.Header.Clock.Time(), frame.Bytes)
				}
			}
			assert.True(t, bytes.Equal(slices.Concat(got.Tape...), read), "LPB gives back every frame recorded")
			require.GreaterOrEqual(t, len(order), 4)
			assert.Equal(t, []string{f.Name, "EOTR", "BOTR", f.Name}, order[:4])
			if f != tdm.BPT {
				assert.Equal(t, int64(length/f.Period()), frames+got.Lost(trace.TrackChange).Frames)
			}
			for _, field := range f.Fields[1:] {
				if field.Content == tdm.EmbeddedLPW {
					field.Content = tdm.EPD
				}
				assert.Positive(t, d.compared[field.Content], field.Content)
			}
		})
	}
}
