package dataset

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// bench hands packets to a Reader as if they lay end to end on their channels.
type bench struct {
	*Reader
	tb     testing.TB
	ends   [vcdu.Channels]int64
	sets   []Set
	faults []string
}

func newBench(tb testing.TB, near string) *bench {
	b := &bench{tb: tb}
	options := Options{Fault: func(err error) { b.faults = append(b.faults, err.Error()) }}
	if near != "" {
		options.Near = new(b.clock(near))
	}
	b.Reader = NewReader(options, func(s *Set) { b.sets = append(b.sets, keep(s)) })
	tb.Cleanup(b.Discard)
	return b
}

func (b *bench) clock(text string) sclk.Time {
	t, err := sclk.Parse(text)
	require.NoError(b.tb, err)
	return t
}

// place gives a packet its place, and returns a function that lets it arrive.
func (b *bench) place(bytes []byte) (arrive func()) {
	channel := packet.APID(bytes[0]).Type().VCID
	at := b.ends[channel]
	b.ends[channel] += int64(len(bytes))
	return func() {
		b.Add(vcdu.Place{VCID: channel, Index: at / vcdu.DataSize, Offset: int(at % vcdu.DataSize)}, bytes)
	}
}

// make returns a packet, with a time unless at is empty.
func (b *bench) make(t *packet.Type, psn packet.PSN, fid uint8, at string, data []byte) []byte {
	p := packet.Packet{Type: t, PSN: psn, FID: fid, Timed: at != "", Data: data}
	if p.Timed {
		p.Time = b.clock(at)
	}
	return p.Append(nil)
}

func (b *bench) send(t *packet.Type, psn packet.PSN, fid uint8, at string, size int) {
	b.place(b.make(t, psn, fid, at, make([]byte, size)))()
}

// starts returns the time of each packet's first set, with ~ before an estimate.
func (b *bench) starts() (times []string) {
	require.NoError(b.tb, b.Close(b.tb.Context()))
	for _, s := range b.sets {
		if mark := map[bool]string{true: "~"}[s.Estimated]; s.Index == 0 {
			times = append(times, mark+strings.TrimLeft(s.Time.String(), "0"))
		}
	}
	return times
}

func TestAShortRIMTakesItsHighBitsFromAnyWholeOne(t *testing.T) {
	// MAG1 at 18 bps, PSN 0, RIM 14E3Ah, MOD91 41, and one vector.
	mag, _ := hex.DecodeString("B20300" + "614E3A29" + "0001FFFE0003")
	b := newBench(t, "")
	b.place(mag)()
	b.send(packet.PWH1, 0, 0, "5300000:00", 435)
	assert.Equal(t, []string{"5300000:00:0:0", "5328442:41:0:0"}, b.starts())
	assert.Equal(t, []byte{0, 1, 0xFF, 0xFE, 0, 3}, b.sets[1].Data)

	alone := newBench(t, "")
	alone.place(mag)()
	assert.Equal(t, []string{"~85562:41:0:0"}, alone.starts())
}

// A full MAG2 packet is 24 minor frames in 480 bytes.
func TestTimesAfterALossWaitForTheNextThatIsSent(t *testing.T) {
	for name, c := range map[string]struct {
		psn  packet.PSN
		at   string
		want string
	}{
		"it is as foreseen":               {16, "101:05", "100:72:0:0"},
		"it is not, so they count back":   {16, "200:24", "~200:00:0:0"},
		"it is a restart, and no witness": {15, "200:24", "~100:72:0:0"},
		"it never comes":                  {16, "", "~100:72:0:0"},
	} {
		b := newBench(t, "100")
		b.send(packet.MAG2, c.psn-4, 0, "100:00", 480)
		b.send(packet.MAG2, c.psn-3, 0, "", 480)
		b.send(packet.MAG2, c.psn-1, 0, "", 480)
		if c.at != "" {
			b.send(packet.MAG2, c.psn, 0, c.at, 480)
		}
		assert.Equal(t, []string{"100:00:0:0", "100:24:0:0", c.want}, b.starts()[:3], name)
		assert.True(t, b.sets[48].Gap)
	}
}

// Pickups of all rates fall on one grid, so a time at a change of rate is easily the one foreseen.
func TestATimeAtAChangeOfRateProvesNothing(t *testing.T) {
	b := newBench(t, "0")
	b.send(packet.PLS1, 13, 5, "90", 225)
	b.send(packet.PLS1, 15, 5, "", 225)
	b.send(packet.PLS1, 16, 2, "92:88", 225)
	assert.Equal(t, []string{"90:00:0:0", "~91:89:0:0", "92:88:0:0"}, b.starts())
}

func TestALossOf128PacketsShowsInTheVCDUNumbers(t *testing.T) {
	b := newBench(t, "100")
	b.send(packet.MAG2, 1, 0, "100:00", 480)
	b.ends[packet.PlaybackChannel] += 128 * 483
	b.send(packet.MAG2, 2, 0, "", 480)
	assert.Equal(t, []string{"100:00:0:0", "~100:24:0:0"}, b.starts())
}

func TestAACS1IsCountedBackAcrossARestartThatHasNoTime(t *testing.T) {
	b := newBench(t, "100")
	b.send(packet.AACS1, 29, 0, "100", 18*14)
	b.send(packet.AACS1, 30, 0, "", 14)
	b.send(packet.AACS1, 31, 0, "", 18*14)
	b.send(packet.AACS1, 32, 0, "1000", 14)
	assert.Equal(t, []string{"100:00:0:0", "~190:00:0:0", "~910:00:0:0", "1000:00:0:0"}, b.starts())
}

func TestWaveformTimesFollowTheRTIAndTheEditor(t *testing.T) {
	b := newBench(t, "100")
	b.send(packet.PWH4, 1, 0x7D, "100:00", 394)
	b.send(packet.PWH4, 2, 0x70, "", 394)
	b.send(packet.PWH4, 3, 0x0D, "", 394)
	assert.Equal(t, []string{"100:00:7:0", "100:00:7:0", "100:02:0:0"}, b.starts())
}

func TestAGapInsideABurstLeavesOnlyTheMinorFrameKnown(t *testing.T) {
	data := make([]byte, 308)
	for i, mod91 := range []byte{89, 90, 0, 1, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59} {
		data[22*i] = mod91
	}
	b := newBench(t, "100")
	b.place(b.make(packet.PPR3, 0, 0, "100", data))()
	require.Equal(t, []string{"100:89:0:0"}, b.starts())
	assert.Equal(t, "00000101:01:0:0 false", fmt.Sprint(b.sets[3].Time, b.sets[3].Estimated))
	assert.Equal(t, "00000101:50:0:0 true", fmt.Sprint(b.sets[4].Time, b.sets[4].Estimated))
}

func TestLatePacketsGoBackToTheirPlacesAndRepeatsAreReported(t *testing.T) {
	b := newBench(t, "100")
	first := b.place(b.make(packet.DDS2, 0, 0, "100:00", make([]byte, 182)))
	second := b.place(b.make(packet.DDS2, 1, 0, "", make([]byte, 182)))
	third := b.place(b.make(packet.DDS2, 2, 0, "", make([]byte, 182)))
	for _, arrive := range []func(){third, first, second, first} {
		arrive()
	}
	assert.Equal(t, []string{"100:00:0:0", "101:00:0:0", "102:00:0:0"}, b.starts())
	require.Len(t, b.faults, 1)
	assert.Contains(t, b.faults[0], "1 packet came again")
}

func TestMergingTakesBoundedMemoryInAnyOrder(t *testing.T) {
	testenv.Long(t)
	sets := 0
	r := NewReader(Options{}, func(*Set) { sets++ })
	defer r.Discard()
	bytes := (&packet.Packet{Type: packet.DDS3, Timed: true, Data: []byte{1, 2}}).Append(nil)
	for i := range maxRuns + 10 {
		r.Add(vcdu.Place{VCID: packet.CoverageChannel, Index: int64(2*maxRuns - i)}, bytes)
	}
	assert.Len(t, r.channels[packet.CoverageChannel].merger.runs, 10)
	require.NoError(t, r.Close(t.Context()))
	assert.Equal(t, maxRuns+10, sets)
}

func TestASumKeepsTheEighthsThatArrived(t *testing.T) {
	b := newBench(t, "100")
	for psn := range packet.PSN(16) {
		at := map[packet.PSN]string{0: "100", 7: "129", 15: "158"}[psn]
		if psn != 8 && psn != 10 {
			b.place(b.make(packet.UVS1, psn, 0, at, bytes.Repeat([]byte{byte(psn)}, 273)))()
		}
	}
	require.Equal(t, []string{"100:00:0:0", "~129:00:0:0"}, b.starts())
	assert.Equal(t, b.clock("158"), b.sets[1].End)
	assert.EqualValues(t, 0b101, b.sets[1].Missing)
	assert.Equal(t, []byte{0, 9, 0, 11, 12, 13, 14, 15}, slices.Compact(b.sets[1].Data))
}

func TestLimbSetsAreFoundAgainAfterALostPacket(t *testing.T) {
	var stream []byte
	for line := range 40 {
		stream = payload.LimbSet{Line: line}.Append(stream)
	}
	b := newBench(t, "100")
	b.place(b.make(packet.OPN1, 0, 0, "100", stream[:511]))()
	b.place(b.make(packet.OPN1, 2, 0, "100", stream[1022:]))()
	b.starts()
	var lines []int
	for _, s := range b.sets {
		set, err := payload.ParseLimbSet(s.Data)
		require.NoError(t, err)
		lines = append(lines, set.Line)
	}
	assert.Equal(t, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 32, 33, 34, 35, 36, 37, 38, 39}, lines)
}

func TestStripsAreJoinedAndTakeTurnsAtThePaceOfTheirBytes(t *testing.T) {
	var rough science.PWSStrip
	for i := range 8 * science.PWSChannels {
		rough[i%8][i/8] = byte(i * i % 61)
	}
	coded := payload.AppendStrip(nil, &rough, 6)
	require.Len(t, slices.Collect(slices.Chunk(coded, packet.MaxData)), 3)

	b := newBench(t, "100")
	for psn, part := range slices.Collect(slices.Chunk(coded, packet.MaxData)) {
		b.place(b.make(packet.PWL1, packet.PSN(psn), []uint8{6, 14, 14}[psn], []string{"100", "", ""}[psn], part))()
	}
	b.place(b.make(packet.PWL2, 1, 6, "", payload.AppendStrip(nil, new(science.PWSStrip), 6)))()
	// At 40 bps a byte lasts 0.3 minor frames.
	next := b.clock("100").Add(sclk.Duration((3*len(coded)+5)/10) * sclk.MinorFrame)
	assert.Equal(t, []string{"100:00:0:0", strings.TrimLeft(next.String(), "0")}, b.starts())
	assert.Len(t, b.sets[0].Data, 8*152)
}

func TestAPacketThatCannotBeReadIsReportedAndCountsAsLost(t *testing.T) {
	b := newBench(t, "100")
	b.send(packet.MAG1, 1, 6, "100:02", 180)
	b.send(packet.MAG1, 2, 9, "", 180)
	b.send(packet.MAG1, 3, 6, "", 7)
	b.send(packet.MAG3, 0, 0, "100", 1)
	b.send(packet.SSI3, 0, 0, "100", 14)
	b.send(packet.EPD1, 0, 1, "100", 100)
	b.send(packet.MAG1, 4, 6, "", 6)
	starts := b.starts()
	require.Len(t, starts, 2)
	assert.Contains(t, starts[1], "~")
	assert.Equal(t, []string{
		"MAG1 packet 2 is passed over: no rate has the format identifier 9 (GLL-3-280 §3.10.5.7.1)",
		"MAG1 packet 3 is passed over: not a packet: MAG1 cannot have 7 data bytes (GLL-3-280 §3.10.5.7.1)",
		"EPD1 packet 0 is passed over: neither map has a packet of 100 data bytes (GLL-3-280 §3.10.5.4.1)",
		"MAG3 packet 0 is passed over: MAG3: the data is corrupt: it cannot hold 0 minor frames (GLL-3-280 §3.10.5.7.3)",
		"SSI3 packet 0 is passed over: SSI3: the data is corrupt: it has 14 bytes, not 13 or 15",
	}, b.faults)
}

func TestCloseStopsWhenCancelled(t *testing.T) {
	b := newBench(t, "100")
	b.send(packet.DDS2, 0, 0, "100", 2)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, b.Close(ctx), context.Canceled)
	assert.Empty(t, b.sets)
}

func FuzzReader(f *testing.F) {
	for _, t := range packet.Types[:len(packet.Types)-1] {
		p := packet.Packet{Type: t, FID: 1, Timed: true, Data: make([]byte, t.MinSize)}
		first := p.Append(nil)
		p.PSN, p.Timed = 2, false
		f.Add(p.Append(first))
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		b := newBench(t, "")
		for p, err := packet.Parse(stream); err == nil; p, err = packet.Parse(stream) {
			b.place(stream[:p.Len()])()
			stream = stream[p.Len():]
		}
		b.starts()
		for _, s := range b.sets {
			if size := s.Type.Counter().SetSize(); size > 0 {
				require.Len(t, s.Data, size)
			}
		}
	})
}
