package cds_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestAllPacketsSendsEveryTypeOnEveryChannelAndLosesNothing(t *testing.T) {
	s := testrun.ExampleScenario(t, "all-packets")
	got := testrun.Fly(t, s)
	assert.LessOrEqual(t, s.Duration.Seconds(), 3*86400.0)
	for _, kind := range packet.Types {
		assert.Equal(t, kind != packet.FILL, got.Totals.Packets[kind.Name].Sent > 0, kind.Name)
	}
	assert.NotContains(t, got.Totals.VCDUs, int64(0))
	assert.Empty(t, got.Findings)
	assert.False(t, slices.ContainsFunc(got.Events, func(e trace.Event) bool { return e.Kind == trace.LossEvent }))
}

type dice struct{ *rand.Rand }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

func (d dice) playback() string {
	names := map[*packet.Type]string{}
	for range 1 + d.IntN(12) {
		if t := pick(d, packet.Types...); t.Class == packet.Playback {
			names[t.Counter()] = `"` + string(t.Name) + `"`
		}
	}
	list := []string{`"BDT"`}
	for _, t := range packet.Types {
		if names[t] != "" {
			list = append(list, names[t])
		}
	}
	return fmt.Sprintf("playback packets=[%s] every=%d lossless=true crop={line=41,sample=161,lines=64,samples=96}", strings.Join(list, ","), 1+d.IntN(15))
}

func (d dice) command() string {
	sources := fmt.Sprintf(`sources=["%s"]`, pick(d, command.Selectable...))
	format := pick(d, tdm.Recordable[1:]...)
	packets := "6TMCHG mode=" + string(pick(d, mode.PacketModes...))
	record := fmt.Sprintf("record format=%s for=%dmf", format, 1+d.IntN(max(8, 600_000/int(format.Rate))))
	return pick(d,
		packets, packets, packets, record, record, record, record, d.playback(), d.playback(), d.playback(),
		"6TMCHG mode=AL8", "select "+sources, "deselect "+sources, `select sources=["EUV"]`, "6UVRT source="+pick(d, "UVS", "EUV"),
		"bdt", "bdt", "pause", "resume", "resume", "flush", "slew end=true", "slew end=true", fmt.Sprintf("rrcc frames=%d", d.IntN(32)),
		fmt.Sprintf("instrument source=MAG field=%d", d.IntN(400)), fmt.Sprintf("instrument source=EPD map=%d", 1+d.IntN(2)),
		fmt.Sprintf("map cmi=%d", d.IntN(4)), "mro source=AACS address=7 for=5m", "modulation channel=high on=true",
		fmt.Sprintf("message type=%s fault=%s number=%d command=[{op='rrcc',frames=3},{op='stop'}]", pick(d, command.MessageTypes...), pick(d, command.Faults...), d.IntN(256)),
		fmt.Sprintf("message type=%s command=[{at='+%dm',op='record',format='LPW',for='9mf'}]", pick(d, command.DAC, command.Sequence), d.IntN(30)), "release",
		pick(d, "stop", "reset", "reset kind=transitory", "reset kind=memory-loss", "opnav", "modulation channel=high on=false", "6TMCHG mode=ESS channel=low",
			"6TMCHG mode="+string(pick(d, mode.TDMModes...)), fmt.Sprintf("slew track=%d tic=%d", 1+d.IntN(4), d.IntN(8))))
}

// improvise gives random commands live, and returns the scenario of those that were accepted.
func improvise(t *testing.T, seed uint64, picture string) (*scenario.Scenario, *testrun.Run) {
	d := dice{rand.New(rand.NewPCG(seed, 280))}
	// The starts are the usual one, and just before the wraps of the 20-bit and the 24-bit RIM.
	s := testrun.Resolve(t, fmt.Sprintf(`
		seed = %d
		start = "%d:%d"
		duration = "4h"
		instruments.ssi.images = [%q]
		pass = [{from = "0s", to = "%dm"}, {from = "2h", to = "5h", max_bps = %d}]
		[spacecraft]
		multi_use_vcdus = %d
		tape_bits = %d
		first_vcdu = %d
		first_packet = %d
		run_up_middle = "%ds"`,
		seed, pick(d, 4_200_000, 4_200_000, 1<<22-60, 1<<24-60), d.IntN(91), picture, 100+d.IntN(40), pick(d, 60, 160, 160),
		pick(d, 12, 160, 160), pick(d, 1_000_000, 8_000_000, 900_000_000), pick(d, 0, 1<<20-9), d.IntN(128), d.IntN(5)))
	live := &testrun.Run{}
	m, err := sim.New(s, sim.Options{Observers: []trace.Observer{live.Observer()}})
	require.NoError(t, err)
	at, line := s.Start, "6TMCHG mode=GL8"
	for ; at < s.End().Add(-sclk.Hour); at, line = at.Add(sclk.Duration(d.Int64N(int64(pick(d, sclk.Second, sclk.Minute, 12*sclk.Minute))))), d.command() {
		parsed, err := seal.In[config.Scenario](*s).ParseCommand(line, at)
		require.NoError(t, err, line)
		_ = m.Execute(*seal.Open(parsed)) // what is refused leaves no trace
	}
	require.NoError(t, m.RunUntil(t.Context(), s.End()))
	live.Result, err = m.Finish(t.Context())
	require.NoError(t, err)
	s.Commands, s.Messages = slices.Clone(live.Commands), live.Messages
	for i, c := range s.Commands {
		s.Commands[i].Line, s.Commands[i].Omit, s.Commands[i].Fate = i+1, c.Fate == command.Refused, ""
	}
	return s, live
}

func TestRandomLegalSequencesAccountForEveryPacketAndDecodeExactly(t *testing.T) {
	sequences := uint64(300)
	if testing.Short() {
		sequences = 6
	}
	// To draw a moon for every picture would take most of the time.
	picture := filepath.Join(t.TempDir(), "moon.pgm")
	moon := testrun.NewWitness(t, testrun.ExampleScenario(t, "one-picture")).Picture(0)
	require.NoError(t, os.WriteFile(picture, append([]byte("P5 800 800 255\n"), moon.Pix...), 0o666))

	var compared [128]atomic.Int64
	t.Run("seed", func(t *testing.T) {
		for seed := range sequences {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				s, live := improvise(t, seed, picture)
				w := testrun.NewWitness(t, s)
				got := testrun.Fly(t, s, w.Observer())
				require.True(t, bytes.Equal(live.Symbols, got.Symbols), "live commands give the same bytes")
				require.False(t, trace.Refused(got.Findings))

				dry, err := sim.Run(t.Context(), s, sim.Options{Dry: true})
				require.NoError(t, err)
				require.Equal(t, got.Result, dry, "a dry run predicts everything")

				checkAccounts(t, s, got)
				checkRecordings(t, got)
				checkData(t, s, got, w, func(kind *packet.Type) { compared[kind.APID].Add(1) })
			})
		}
	})
	for _, kind := range packet.Types {
		if lossless(kind) && !testing.Short() {
			assert.Positive(t, compared[kind.APID].Load(), "no %s was compared", kind)
		}
	}
}

func checkAccounts(t *testing.T, s *scenario.Scenario, got *testrun.Run) {
	fates, unheard := map[trace.Fate]int64{}, int64(0)
	numbers := map[*packet.Type]*[128]int{}
	for _, p := range got.Packets {
		if fates[p.Fate]++; p.Fate == trace.Sent && !p.Heard {
			unheard++
		}
		if numbers[p.Type.Counter()] == nil {
			numbers[p.Type.Counter()] = new([128]int)
		}
		numbers[p.Type.Counter()][p.PSN]++
		parsed, err := packet.Parse(p.Bytes)
		require.NoError(t, err)
		require.NoError(t, parsed.Check())
	}
	all := got.Totals.AllPackets()
	assert.Equal(t, []int64{all.Made, all.Sent, all.Dropped, all.OnTape, all.Buffered},
		[]int64{int64(len(got.Packets)), fates[trace.Sent], fates[trace.Dropped], fates[trace.OnTape], fates[trace.Buffered]})
	for kind, count := range numbers {
		assert.LessOrEqual(t, slices.Max(count[:])-slices.Min(count[:]), 1, "no PSN of %s is skipped or told twice", kind)
	}
	assert.Equal(t, all.Dropped, got.Lost(trace.BufferOverflow, trace.Overwritten, trace.FrameCut, trace.Unmodulated, trace.MemoryLost).Packets)
	// A packet that was partly unheard may still be dropped or left on board.
	assert.LessOrEqual(t, unheard, got.Lost(trace.NoStation, trace.AboveStationRate).Packets)
	assert.Equal(t, got.Totals.Symbols, 8*int64(len(got.Symbols)))
	for _, l := range got.Levels {
		require.LessOrEqual(t, l.MultiUse, s.Spacecraft.MultiUseVCDUs)
	}
}

// lossless reports whether a type's data sets are an instrument's bytes. Pictures are compared whole.
func lossless(kind *packet.Type) bool {
	return kind.Source != source.SSI && kind.Coder != "ICT" && kind != packet.FILL
}

func checkData(t *testing.T, s *scenario.Scenario, got *testrun.Run, w *testrun.Witness, count func(*packet.Type)) {
	for _, c := range s.Commands {
		if op, ok := c.Op.(command.Instrument); ok {
			w.Set(c.At, op.Settings)
		}
		if op, ok := c.Op.(command.Reset); ok {
			w.Reset(c.At, op.Kind == command.MemoryLoss)
		}
	}
	reader := dataset.NewReader(dataset.Options{Near: &s.Start, Fault: func(err error) { t.Error(err) }}, func(set *dataset.Set) {
		if !lossless(set.Type) || set.Estimated || set.Missing != 0 {
			return
		}
		if agrees(w, set) {
			count(set.Type)
		} else {
			t.Fatalf("set %d of %s %d, at %s, is not what %s gave", set.Index, set.Type, set.PSN, set.Time, set.Type.Source)
		}
	})
	defer reader.Discard()
	var want, extracted []byte
	extractor := vcdu.NewExtractor(func(place vcdu.Place, b []byte) {
		extracted = append(extracted, b...)
		reader.Add(place, b)
	})
	for _, f := range got.Frames {
		for i := range f.Channels {
			require.NoError(t, extractor.Add(f.VCDU(i)))
		}
	}
	for _, p := range got.Packets {
		if p.Fate == trace.Sent {
			want = append(want, p.Bytes...)
		}
	}
	require.True(t, bytes.Equal(want, extracted), "the frames hold exactly the packets that are called sent")
	require.NoError(t, reader.Close(t.Context()))
	for _, p := range got.Pictures {
		if p.Type == packet.SSI1.Name && p.Complete {
			assert.True(t, math.IsInf(trace.PSNR(p.Original(), p.Sent()), 1), "picture %d", p.Index)
		}
	}
}

// agrees compares a data set from the ground with what its instrument gave at its time.
func agrees(w *testrun.Witness, set *dataset.Set) bool {
	kind, t, n := set.Type.Counter(), set.Time, len(set.Data)
	var want []byte
	switch {
	case kind.Source == source.ENG:
		return bytes.Equal(w.Fields[t], set.Data[1:])
	case set.Scan != nil:
		return agreesOnScan(w, set)
	case kind == packet.UVS1 || kind == packet.EUV1:
		want = make([]byte, n)
		w.Sum(kind.Source, t, set.End, want)
	case kind == packet.HIC1:
		want = make([]byte, n)
		w.Sum(source.HIC, t, t.Add(sclk.Duration(int(set.Data[3])<<8|int(set.Data[4]))*sclk.MinorFrame), want)
	case kind == packet.NIMS1:
		for i := range 25 {
			want = append(want, w.Sample(source.NIMS, source.RealTime, t.Add(sclk.Duration(i)*sclk.RTI), 85)...)
		}
		return bytes.Index(want, set.Data)%511 == 0
	case kind == packet.EPD1:
		sizes := science.EPDMaps[w.EPDMap(t)]
		want = w.Sample(source.EPD, source.RealTime, t, sizes.Rate+sizes.Event)
		want = [][]byte{want[:sizes.Rate], want[sizes.Rate:]}[set.PSN%2]
	case kind == packet.PWH4:
		want = w.Sample(source.PWS, source.HighRate, t, 2*n)
		return bytes.Equal(set.Data, want[:n]) && set.FID&15 != 0 || bytes.Equal(set.Data, want[n:]) && set.FID&15 == 0
	case kind == packet.PWH1 || kind.Field == tdm.PWSHigh:
		want = w.Sample(source.PWS, source.HighRate, t, n)
	case kind == packet.PPR3:
		want = w.BurstSet(t)
	case kind.Class == packet.RealTime:
		want = w.Sample(kind.Source, source.RealTime, t, n)
	case kind == packet.HIC3 && science.IsEUV(set.Data):
		want = w.Sample(source.EUV, source.LowRate, t, n)
	default:
		want = w.Sample(kind.Source, source.LowRate, t, n)
	}
	return bytes.Equal(want, set.Data)
}

func agreesOnScan(w *testrun.Witness, set *dataset.Set) bool {
	var want science.NIMSHalf
	want.Parse(w.NIMS(set.Time, science.NIMSScanRTIs))
	for d := range science.NIMSDetectors {
		if set.Scan.Detectors&science.Detector(d+1) != 0 && set.Scan.Samples[d] != want.Samples[d] {
			return false
		}
	}
	return set.Scan.Detectors != 0
}

// checkRecordings holds the accounts against the tape's own stream and the packets' fates.
func checkRecordings(t *testing.T, got *testrun.Run) {
	var onTape, recorded, received, heard int64
	for _, f := range testrun.TDMFrames(t, got.Tape...) {
		if !f.Format.Has(tdm.TrackFill) {
			onTape += int64(f.Format.Size())
		}
	}
	for _, r := range got.Recordings {
		recorded += r.Bytes
		accounts := []trace.Account{r.Account}
		for _, p := range r.Pictures {
			accounts = append(accounts, p.Account)
		}
		for _, a := range accounts {
			require.Equal(t, a.Recorded, a.Played+a.OnTape+a.Overwritten)
			require.GreaterOrEqual(t, min(a.OnTape, a.Waiting), int64(0))
			require.Equal(t, a.State == trace.LostState, a.Why != "")
			require.True(t, a.State != trace.OnGround || a.Whole() && a.Played == a.Recorded, "%+v", a)
		}
	}
	assert.Equal(t, onTape, recorded)
	for _, p := range got.Playbacks {
		received += p.Received
	}
	for _, p := range got.Packets {
		if p.Heard && p.Type.Class == packet.Playback {
			heard++
		}
	}
	assert.GreaterOrEqual(t, received, heard, "a dump's playback counts its packets too")
}
