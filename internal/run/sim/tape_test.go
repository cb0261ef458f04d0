package sim

import (
	"bytes"
	"fmt"
	"image"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
)

// witness is a second set of the scenario's instruments, which the spacecraft has never touched.
type witness struct {
	bus.Instruments
	engineering map[sclk.Time][]byte // from the IUS connector
	pictures    map[tdm.Cycle]*image.Gray
}

func newWitness(tb testing.TB, s *scenario.Scenario) *witness {
	tb.Helper()
	library, err := Load(s)
	require.NoError(tb, err)
	return &witness{*seal.Open(instruments.New(s.Seed, s.Start, library, nil)), map[sclk.Time][]byte{}, map[tdm.Cycle]*image.Gray{}}
}

func (w *witness) observer() trace.Observer {
	return trace.Observer{EHR: func(end sclk.Time, b []byte) { w.engineering[end.Add(-mf)] = bytes.Clone(b[tdm.HeaderSize:]) }}
}

func (w *witness) read(id source.ID, port source.Port, t sclk.Time, n int) []byte {
	data := make([]byte, n)
	w.Read(id, port, t, data)
	return data
}

func (w *witness) nims(t sclk.Time, units int) (data []byte) {
	for i := range units {
		data = append(data, w.read(source.NIMS, source.HighRate, t.Add(sclk.Duration(i)*sclk.RTI), 96)...)
	}
	return data
}

func (w *witness) burstSet(t sclk.Time) []byte {
	ppr, aacs := w.read(source.PPR, source.LowRate, t, 18), w.read(source.AACS, source.LowRate, t, 24)
	return bytes.Join([][]byte{{t.Reading().MOD91, ppr[0]}, ppr[2:], aacs[6:10]}, nil)
}

func (w *witness) line(f *tdm.Format, cycle tdm.Cycle, line int) []byte {
	if w.pictures[cycle] == nil {
		w.pictures[cycle] = w.Picture(len(w.pictures))
	}
	p, pixels := w.pictures[cycle], make([]byte, f.Image.Samples)
	for x := range pixels {
		at := func(dx, dy int) int { return int(p.GrayAt(2*x+dx, 2*line-2+dy).Y) }
		if pixels[x] = p.GrayAt(x, line-1).Y; f.Image.Summed {
			pixels[x] = byte((at(0, 0) + at(1, 0) + at(0, 1) + at(1, 1)) / 4)
		}
	}
	if f.Image.BARC {
		return barc.Append(nil, pixels, barc.RateControl)
	}
	return pixels
}

var sourceOf = map[tdm.Content]source.ID{
	tdm.UVS: source.UVS, tdm.HICEUV: source.HIC, tdm.PLS: source.PLS, tdm.NIMSStatus: source.NIMS, tdm.PWSLow: source.PWS,
	tdm.DDS: source.DDS, tdm.EPD: source.EPD, tdm.PPR: source.PPR, tdm.MAG: source.MAG, tdm.AACS: source.AACS, tdm.SSIStatus: source.SSI,
}

// decommutator compares each field of the frames that it is given with the witness.
type decommutator struct {
	*witness
	tb        testing.TB
	lpw, unit tdm.Assembler
	compared  map[tdm.Content]int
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
			d.same(c, t, d.engineering[t], got)
		case c == tdm.PWSHigh:
			d.same(c, t, d.read(source.PWS, source.HighRate, t, len(got)), got)
		case c == tdm.NIMS && f.Rate == 7680:
			d.same(c, t, science.AppendNIMSCut(nil, len(got), d.nims(t, 10)), got)
		case c == tdm.NIMS:
			if at, unit := d.unit.Add(f, t, frame); unit != nil {
				d.same(c, at, d.nims(at, 1), unit)
			}
		case c == tdm.EmbeddedLPW:
			if at, lpw := d.lpw.Add(f, t, frame); lpw != nil {
				d.frame(tdm.LPW, at, lpw)
			}
		case c == tdm.BurstSet:
			for i := range tdm.BurstSets {
				d.same(c, t, d.burstSet(t.Add(sclk.Duration(i)*mf)), f.Part(frame, c, i))
			}
		case c == tdm.Imaging:
			d.lines(f, t, frame)
		case sourceOf[c] != 0:
			d.same(c, t, d.read(sourceOf[c], source.LowRate, t, len(got)), got)
		default:
			d.same(c, t, make([]byte, len(got)), got)
		}
	}
}

func (d *decommutator) lines(f *tdm.Format, t sclk.Time, frame []byte) {
	for i := range f.LinesPerFrame() {
		got := f.Part(frame, tdm.Imaging, i)
		cycle, line := f.LineAt(t, i)
		if line < 1 || line == f.Image.Lines && d.pictures[cycle] == nil {
			require.Equal(d.tb, make([]byte, len(got)), got)
			continue
		}
		d.same(tdm.Imaging, t, d.line(f, cycle, line), got)
		if f.Image.BARC {
			d.same(tdm.ImagingParity, t, barc.AppendParity(nil, got), f.Part(frame, tdm.ImagingParity, i))
		}
	}
}

func TestEveryFormatReadsBackAsTheInstrumentsGaveItAcrossATrackChange(t *testing.T) {
	for _, f := range tdm.Recordable {
		if f == tdm.BDT {
			continue // it holds no instrument's data: see the tests of dumps
		}
		t.Run(f.Name, func(t *testing.T) {
			length, trackBits := 78*mf, 36*int(f.Rate)*2/3
			if f == tdm.BPT {
				length, trackBits = 60*14*mf, 100*2560
			}
			if f.Rate == 7680 {
				trackBits = max(trackBits, 250_000)
			}
			s := script(t, "2h30m", fmt.Sprintf("0s record format='%s', for='%s'", f, length), "12m slew track=1, tic=0", "13m 6TMCHG mode='LPB'",
				fmt.Sprintf("[spacecraft]\ntape_bits = %d", 4*trackBits))
			if f == tdm.BPT {
				s.Spacecraft.Bits = 4 * 150_000
			}
			w := newWitness(t, s)
			got := run(t, s, w.observer())
			require.Empty(t, got.Findings)
			if f.Image != nil {
				w.SetImaging(start.Add(13*mf), f)
			}

			d := decommutator{w, t, tdm.Assembler{Content: tdm.EmbeddedLPW}, tdm.Assembler{Content: tdm.NIMS}, map[tdm.Content]int{}}
			var order []string
			var read []byte
			var frames int64
			for _, frame := range tdmFrames(t, got.tdm) {
				if read = append(read, frame.Bytes...); len(order) == 0 || order[len(order)-1] != frame.Format.Name {
					order = append(order, frame.Format.Name)
				}
				if frame.Format == f {
					frames++
					d.frame(f, frame.Header.Clock.Time(), frame.Bytes)
				}
			}
			assert.True(t, bytes.Equal(got.tape, read), "LPB gives back every frame recorded")
			require.GreaterOrEqual(t, len(order), 4)
			assert.Equal(t, []string{f.Name, "EOTR", "BOTR", f.Name}, order[:4])
			if f != tdm.BPT {
				assert.Equal(t, int64(length/f.Period()), frames+got.lost(trace.TrackChange).Frames)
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

func TestRecordingStartsAtTheFirstLegalCountAfterTheRunUp(t *testing.T) {
	// The run-up of 1.4 s is over 2 minor frames, and that of 5.3 s almost 8.
	for line, want := range map[string]int{
		"10mf record format='LPW'": 13, "11mf record format='LPW'": 26, "5mf record format='IM8'": 13, "6mf record format='IM8'": 26,
	} {
		frames := tdmFrames(t, run(t, script(t, "27mf", line)).tape)
		assert.Equal(t, start.Add(sclk.Duration(want)*mf), frames[0].Header.Clock.Time(), line)
	}
}

func TestBurstsAre38FramesAndKeepAPartFilledOne(t *testing.T) {
	var written []sclk.Time
	s := script(t, "20m", "0s record format='BPT', for='551mf'", "10rim record format='BPT', for='9mf'")
	got := run(t, s, trace.Observer{Tape: func(end sclk.Time, _ []byte) { written = append(written, end) }})
	require.Len(t, written, 40)
	// The buffer is full at 13 + 38×14, the run-up takes 1.4 s, and a frame a third of a second.
	assert.Equal(t, start.Add(545*mf+14*sclk.Second/10+38*sclk.Second/3), written[37])
	last := tdmFrames(t, got.tape)[39]
	var counts []byte
	for i := range tdm.BurstSets {
		counts = append(counts, tdm.BPT.Part(last.Bytes, tdm.BurstSet, i)[0])
	}
	assert.Equal(t, []byte{13, 14, 15, 16, 17, 13, 14, 15, 16, 17, 18, 19, 20, 21}, counts)
}

func TestASlewTakesTimeAndStopsWhereItIs(t *testing.T) {
	// 2461 tics are 100 s at 806.4 kbps, besides 5.3 s up and 2.7 s down.
	got := run(t, script(t, "10m", "0s slew track=2, tic=2461"))
	end := got.levels[len(got.levels)-1]
	assert.Equal(t, []int{2, 2461}, []int{end.Track, end.Tic})
	assert.InDelta(t, 108, end.At.Sub(start).Seconds(), 0.01)

	got = run(t, script(t, "10m", "0s slew track=2, tic=2461", "55.3s stop"))
	assert.Equal(t, 1230, got.levels[len(got.levels)-1].Tic)
}

func TestDumpedVCDUsComeBackOnChannel5WithTheirNumbersAnyNumberOfTimes(t *testing.T) {
	got := run(t, script(t, "5h", "0s 6TMCHG mode='BL0'", "30m bdt", "35m playback packets=['BDT']", "40m slew end=true", "41m bdt",
		"45m playback packets=['BDT']", "50m 6TMCHG mode='BL7'"))
	assert.Empty(t, got.Findings)
	dumps := tdmFrames(t, got.tape)
	var first, returned []byte
	for _, f := range dumps {
		field := tdm.BDT.Part(f.Bytes, tdm.Dump, 0)
		assert.Equal(t, make([]byte, 182), field[446:])
		if first == nil {
			first = field[:446]
		}
	}
	for _, f := range got.frames {
		for i, id := range f.Channels {
			if id == 5 && f.VCDU(i).Header().Sequence == 0 {
				require.Nil(t, returned)
				returned = f.VCDU(i)[:]
			}
		}
	}
	assert.Equal(t, []byte{1 << 5, 5 << 5}, []byte{first[0], returned[0]})
	assert.Equal(t, first[1:], returned[1:])
	assert.Greater(t, int64(len(dumps)), got.Totals.VCDUs[5], "some have been on tape twice")
	assert.Zero(t, got.Totals.Packets[packet.MAG1.Name].OnTape)
}
