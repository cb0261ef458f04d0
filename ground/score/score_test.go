package score

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/ground/channel"
)

func TestAFaultlessOutputPasses(t *testing.T) {
	for _, l := range layers {
		r := scoreOf(t, l, sample().units[l]...)
		assert.True(t, r.Passed, l)
		assert.EqualValues(t, len(sample().units[l]), r.Right, l)
		assert.Empty(t, r.Findings, l)
	}
}

func TestAnEmptyOutputLosesEverything(t *testing.T) {
	for _, l := range layers {
		r := scoreOf(t, l)
		assert.False(t, r.Passed)
		assert.Equal(t, counts{Lost: r.Sent}, faultsOf(r))
		assert.Empty(t, r.Causes)
	}
}

// Each trial makes a known number of faults of every kind, far enough apart to have one reading.
func TestEveryFaultIsCountedOnceAndAsWhatItIs(t *testing.T) {
	for _, l := range layers {
		truth, units := sample().truth(t, l), sample().units[l]
		for seed := range uint64(60) {
			random, want := rand.New(rand.NewPCG(seed, 0)), counts{}
			var output [][]byte
			var held []byte
			for i, u := range units {
				fault := Right
				if i%5 == 2 && i < len(units)-60 && random.IntN(4) == 0 && len(u) > 20 {
					fault = Wrong + Outcome(random.IntN(int(Lost)))
				}
				if i%50 == 45 && held != nil {
					output, held = append(output, held), nil
				}
				if fault == OutOfOrder && (held != nil || i%50 > 20 || truth.units[i].stream != truth.units[i+1].stream) {
					fault = Right
				}
				switch fault {
				case Right:
					output = append(output, u)
					continue
				case Wrong:
					spoiled := slices.Clone(u)
					spoiled[random.IntN(min(len(u), 1<<random.IntN(12)))] ^= 1 << random.IntN(8)
					output = append(output, spoiled)
				case Invented:
					made := noise(random, len(u))
					if l == layer.Packets {
						made = (&packet.Packet{Type: packet.SSI1, Data: made[:len(u)-8]}).Append(nil)
					}
					output = append(output, u, made)
				case Repeated:
					output = append(output, u, u)
				case OutOfOrder:
					held = u
				}
				want[fault]++
			}
			output = append(output, held)
			assert.Equal(t, want, faultsOf(scoreWith(t, truth, Options{}, output...)), "%s, seed %d", l, seed)
		}
	}
}

func TestTheFirstDifferenceIsNamedByItsField(t *testing.T) {
	packets := sample().units[layer.Packets]
	mag := slices.IndexFunc(packets, func(p []byte) bool { return p[0] == 0x32 }) // MAG1 with a 4-byte header
	for _, c := range []struct {
		layer      layer.Layer
		unit, byte int
		field      string
	}{
		{layer.Frames, 3, 2, "sync_marker[2]"},
		{layer.Frames, 3, 9, "number"},
		{layer.Frames, 3, 10 + 446 + 2, "vcdu_2.sequence"},
		{layer.Frames, 3, 1296, "parity_word_0[0]"},
		{layer.Frames, 3, 1297, "vcdu_3.data[390]"},
		{layer.VCDUs, 7, 0, "vcid"},
		{layer.VCDUs, 7, 3, "pointer"},
		{layer.Packets, mag, 0, "time_flag"},
		{layer.Packets, mag, 1, "size"},
		{layer.Packets, mag, 3, "fid"},
		{layer.Packets, mag, 4 + 6 + 2, "set_2.y"},
	} {
		output := sample().copyOf(c.layer)
		output[c.unit][c.byte] ^= 0x80
		r := scoreOf(t, c.layer, output...)
		require.Equal(t, counts{Wrong: 1}, faultsOf(r), c.field)
		assert.Equal(t, c.field, r.Findings[0].Difference.Field)
		assert.EqualValues(t, c.unit, *r.Findings[0].Index, c.field)
		assert.EqualValues(t, len(slices.Concat(output[:c.unit]...)), *r.Findings[0].Offset, c.field)
	}
}

func TestDumpedDataMayComeAsItArrivedOrAsItWasMade(t *testing.T) {
	r := scoreOf(t, layer.Packets, sample().packetsBy(func(i int64) int64 { return i })...)
	assert.True(t, r.Passed && r.Merged, r.Summary())

	vcdus := sample().copyOf(layer.VCDUs)
	late := slices.IndexFunc(vcdus, func(v []byte) bool { return v[0]>>5 == 5 })
	gap := slices.IndexFunc(vcdus, func(v []byte) bool { h := (*vcdu.VCDU)(v).Header(); return h.VCID == 1 && h.Sequence == 30 })
	r = scoreOf(t, layer.VCDUs, slices.Concat(vcdus[:gap], vcdus[late:late+10], vcdus[gap:late], vcdus[late+10:])...)
	assert.True(t, r.Passed && r.Merged, r.Summary())
}

func TestFillMayBeKept(t *testing.T) {
	n := 0
	r := scoreOf(t, layer.Packets, each(sample().units[layer.Packets], func(p []byte) []byte {
		n++
		return append(p, bytes.Repeat([]byte{0x39}, map[int]int{1: 1, 20: 441, 30: 9000}[n])...)
	})...)
	assert.True(t, r.Passed, r.Summary())
	assert.EqualValues(t, 9442, r.FillBytes)
}

func TestIdenticalPacketsAreToldApartByTheirNeighbours(t *testing.T) {
	truth, packets := sample().truth(t, layer.Packets), sample().units[layer.Packets]
	twins := 0
	for i, p := range packets {
		if len(truth.equalTo(p)) == 1 || i%7 != 0 {
			continue
		}
		twins++
		r := scoreWith(t, truth, Options{Show: 1}, slices.Delete(slices.Clone(packets), i, i+1)...)
		require.Equal(t, counts{Lost: 1}, faultsOf(r))
		require.EqualValues(t, i, *r.Findings[0].Index)
		r = scoreWith(t, truth, Options{}, slices.Insert(slices.Clone(packets), i, p)...)
		require.Equal(t, counts{Repeated: 1}, faultsOf(r))
	}
	assert.Greater(t, twins, 20)
}

func TestWhatTheChannelSpoiledIsNotTheDecodersLoss(t *testing.T) {
	outlooks := slices.Repeat([]channel.Outlook{{Chance: channel.Clear}}, 12)
	outlooks[10], outlooks[11] = channel.Outlook{Chance: channel.Impossible, Cause: "outage"}, channel.Outlook{Chance: channel.Damaged, Cause: "flip"}
	without := func(frames ...int) *downlink {
		var vcdus [][]byte
		for i, v := range sample().units[layer.VCDUs] {
			if !slices.Contains(frames, i/frame.VCDUs) {
				vcdus = append(vcdus, v)
			}
		}
		return fromVCDUs(vcdus)
	}
	for _, l := range layers[1:] {
		truth, all := sample().truth(t, l, outlooks...), len(sample().units[l])
		hopeless, spoiled, output := without(10).units[l], without(10, 11).units[l], without(10, 11, 70).units[l]
		r := scoreWith(t, truth, Options{}, output...)
		want := counts{Undecodable: int64(all - len(hopeless)), Marginal: int64(len(hopeless) - len(spoiled)), Lost: int64(len(spoiled) - len(output))}
		assert.Equal(t, want, faultsOf(r), l)
		assert.False(t, r.Passed)
		assert.True(t, scoreWith(t, truth, Options{MaxLost: want[Lost]}, output...).Passed)
		assert.True(t, scoreWith(t, truth, Options{}, spoiled...).Passed)
		assert.False(t, scoreWith(t, truth, Options{Strict: true}, spoiled...).Passed)
		assert.True(t, scoreWith(t, truth, Options{Strict: true}, hopeless...).Passed)
	}
}

func TestNoOutputFailsEvenIfEveryFrameIsMarginal(t *testing.T) {
	outlooks := slices.Repeat([]channel.Outlook{{Chance: channel.Damaged}}, len(sample().units[layer.Frames]))
	assert.False(t, scoreWith(t, sample().truth(t, layer.Frames, outlooks...), Options{}).Passed)
}

func TestReportsSayWhatWhereAndWhy(t *testing.T) {
	d := fromVCDUs(sample().units[layer.VCDUs][:10*frame.VCDUs])
	f := d.copyOf(layer.Frames)
	f[5][9]++
	truth := d.truth(t, layer.Frames, channel.Outlook{Chance: channel.Impossible, Cause: "skip of 9 symbols"})
	r := scoreWith(t, truth, Options{Show: 5}, f[1], f[4], f[5], f[7], f[6], f[8], f[8], f[9], make([]byte, 100))
	var text, xml strings.Builder
	require.NoError(t, r.WriteText(&text))
	assert.Equal(t, `FAIL: 5 of 10 frames right, 1 wrong, 1 invented, 1 repeated, 1 out of order, 2 lost, 1 undecodable

  right                        5
  missing                      3
    lost by decoder            2
    marginal                   0
    undecodable                1
  wrong but accepted           1
  repeated                     1
  out of order                 1
  invented                     1

likely cause: not-corrected (1): `+notCorrected.advice+`

wrong: frame 65511 (index 5, output byte 4096): number is 65512, not 65511 [not-corrected]
invented: 100 bytes (output byte 16384)
repeated: frame 65514 (index 8, output byte 12288)
out of order: frame 65513 (index 7, output byte 6144)
lost: frame 65508 and the next 1 (index 2)
undecodable: frame 65506 (index 0) [skip of 9 symbols]
`, text.String())
	require.NoError(t, r.WriteJUnit(&xml))
	assert.Contains(t, xml.String(), `tests="6" failures="5"`)
	assert.Contains(t, xml.String(), `<failure message="2 frames lost">`)
	assert.Contains(t, xml.String(), `;lost: frame 65508 and the next 1 (index 2)</failure>`)
}

func TestScoringStopsOnAReadErrorOrWhenCancelled(t *testing.T) {
	truth := sample().truth(t, layer.Frames)
	file := slices.Concat(sample().units[layer.Frames]...)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := truth.Score(ctx, io.MultiReader(bytes.NewReader(file), iotest.ErrReader(io.ErrClosedPipe)), Options{})
	assert.ErrorIs(t, err, io.ErrClosedPipe)
	cancel()
	_, err = truth.Score(ctx, bytes.NewReader(file), Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

// FuzzScore splices any bytes into a faultless output.
func FuzzScore(f *testing.F) {
	d := fromVCDUs(sample().units[layer.VCDUs][:2*frame.VCDUs])
	var truths []*Truth
	for i, l := range layers {
		truths = append(truths, d.truth(f, l))
		f.Add(uint8(i), uint16(0), uint16(1), []byte{0x39})
		f.Add(uint8(i), uint16(500), uint16(9000), d.units[l][1])
	}
	f.Fuzz(func(t *testing.T, layer uint8, at, cut uint16, insert []byte) {
		truth := truths[int(layer)%len(truths)]
		file := slices.Concat(d.units[truth.layer]...)
		from := min(int(at), len(file))
		output := slices.Concat(file[:from], insert, file[min(from+int(cut), len(file)):])
		r := scoreWith(t, truth, Options{Show: 3}, output)
		require.NoError(t, r.WriteText(io.Discard))
		require.LessOrEqual(t, r.Right+r.OutOfOrder+r.Missing, r.Sent)
		require.GreaterOrEqual(t, r.Right+r.OutOfOrder+r.Missing+r.Wrong, r.Sent)
		if r.Passed {
			require.EqualValues(t, len(file), int64(len(output))-r.FillBytes)
		}
	})
}

func BenchmarkScore(b *testing.B) {
	d := newDownlink(1, 100_000)
	file := slices.Concat(d.units[layer.Packets]...)
	for _, c := range []struct {
		name   string
		output []byte
	}{{"right", file}, {"noise", noise(rand.New(rand.NewPCG(0, 0)), len(file)/10)}} {
		b.Run(c.name, func(b *testing.B) {
			truth := d.truth(b, layer.Packets)
			b.SetBytes(int64(len(c.output)))
			b.ReportAllocs()
			for b.Loop() {
				_, err := truth.Score(b.Context(), bytes.NewReader(c.output), Options{})
				require.NoError(b, err)
			}
		})
	}
}
