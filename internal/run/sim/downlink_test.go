package sim

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
)

func seconds(n sclk.Duration) sclk.Time { return start.Add(n * sclk.Second) }

func tdmFrames(tb testing.TB, stream []byte) (frames []tdm.Frame) {
	tb.Helper()
	for r := tdm.NewReader(bytes.NewReader(stream)); ; {
		f, err := r.Next()
		if err != nil {
			return frames
		}
		f.Bytes = slices.Clone(f.Bytes)
		frames = append(frames, f)
	}
}

func minorFrames(frames []tdm.Frame) (list []int) {
	for _, f := range frames {
		list = append(list, int(f.Header.Clock.Time().Sub(start)/mf))
	}
	return list
}

func TestRateChangesOnlyAt128SecondTicks(t *testing.T) {
	got := run(t, script(t, "10m", "0s 6TMCHG mode='AL2'", "1s 6TMCHG mode='AL8'", "256s 6TMCHG mode='AL1'"))
	assert.Equal(t, []manifest.Stretch{
		{FirstSymbol: 0, Code: manifest.PacketCode, Rate: 20, SCLK: start},
		{FirstSymbol: 4 * 128 * 20, Code: manifest.PacketCode, Rate: 160, SCLK: seconds(128)},
		{FirstSymbol: 4 * 128 * (20 + 160), Code: manifest.PacketCode, Rate: 8, SCLK: seconds(256)},
	}, got.Stretches)
	// Frame 0 has 2560 bits at 20 bps and 13,824 at 160. Frame 1 has 6656 at 160 and 9728 at 8, and is finished after the end.
	require.Len(t, got.frames, 2)
	assert.Equal(t, seconds(128).Add(864*sclk.Second/10), got.frames[0].End)
	assert.Equal(t, seconds(256+1216), got.frames[1].End)
}

func TestRateChangesBetweenAnyTwoBits(t *testing.T) {
	// Packets start at 4/3 s, so the tick at 128 s falls within bit 2533, which is no byte's first.
	got := run(t, script(t, "5m", "0s 6TMCHG mode='NONE'", "0s 6TMCHG mode='AL2'", "5s 6TMCHG mode='AL8'"))
	require.Len(t, got.Stretches, 2)
	assert.Equal(t, int64(4*2534), got.Stretches[1].FirstSymbol)
	assert.Equal(t, start.Add(2*mf+2534*sclk.Second/20), got.Stretches[1].SCLK)
}

func TestSymbolsAreTheFramesUnderTheCascadeWithoutABreak(t *testing.T) {
	got := run(t, script(t, "2h", "0s 6TMCHG mode='EL8'", "10m 6TMCHG mode='EL0'", "30m 6TMCHG mode='EL3'", "1h 6TMCHG mode='EL0'", "[spacecraft]\nfirst_frame = 65534"))
	encoder, err := conv.NewEncoder(frame.DefaultProfile().CascadeCode())
	require.NoError(t, err)
	var want []byte
	for i, f := range got.frames {
		assert.Equal(t, frame.Number(65534+i), frame.NumberOf(f.Bytes))
		assert.Equal(t, int64(i)*frame.Symbols, f.FirstSymbol)
		want = encoder.Append(want, f.Bytes)
	}
	assert.Greater(t, len(got.frames), 8)
	assert.True(t, bytes.Equal(want, got.symbols))
}

func TestAFrameTakesPriorityThenMultiUseThenFill(t *testing.T) {
	got := run(t, script(t, "3h", "0s 6TMCHG mode='CH8'"))
	var mixed bool
	for _, f := range got.frames {
		assert.True(t, slices.IsSorted(f.Channels[:]), f.Channels)
		mixed = mixed || len(slices.Compact(f.Channels[:])) == 3
	}
	assert.True(t, mixed)
}

func TestOverflowLeavesAGapInTheSequence(t *testing.T) {
	got := run(t, script(t, "3h", "0s 6TMCHG mode='EL0'", "1h 6TMCHG mode='EL8'", "[spacecraft]\nmulti_use_vcdus = 10"))
	var numbers []int
	for _, f := range got.frames {
		for i, id := range f.Channels {
			if id == packet.ScienceChannel {
				numbers = append(numbers, int(f.VCDU(i).Header().Sequence))
			}
		}
	}
	assert.Equal(t, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, numbers[:10])
	assert.Greater(t, numbers[10], 50)
	assert.Equal(t, int64(numbers[len(numbers)-1]+1-len(numbers)), got.lost(trace.BufferOverflow).VCDUs)
}

func TestSnapshotsFollowTables7AAnd7C(t *testing.T) {
	got := run(t, script(t, "500mf", "0s 6TMCHG mode='NONE'", "0s 6TMCHG mode='NONE', channel='low'", "5mf 6TMCHG mode='ELS'", "5mf 6TMCHG mode='ESS', channel='low'"))
	high, low := tdmFrames(t, got.tdm), tdmFrames(t, got.lowRate)
	assert.Equal(t, []int{7, 127, 247, 367, 487}, minorFrames(high))
	assert.Equal(t, []int{30, 60, 90, 120}, minorFrames(low)[:4])
	assert.Equal(t, []byte{0x03, 0x91, 0x5E, 0xD3, 0b11110_0_11, 0, 0x40, 0x16, 0x40, 7, 0, 0}, got.tdm[:12])
	assert.Equal(t, []byte{0x03, 0x91, 0x5E, 0xD3, 0b11101_0_11, 0, 0x40, 0x16, 0x40, 30, 0, 0}, got.lowRate[:12])
	assert.Equal(t, frame.DefaultProfile().NewMDSEncoder().Append(nil, got.tdm), got.symbols)
}

func TestAResetSendsAlternatingBitsOnBothChannels(t *testing.T) {
	got := run(t, script(t, "1m", "20s reset"))
	want := bytes.Repeat([]byte{0xAA}, 40*40/8)
	assert.Equal(t, want, got.tdm)
	assert.Equal(t, want, got.lowRate)
}

func TestLMFIsSeededNoiseAt600BPS(t *testing.T) {
	s := script(t, "1m", "0s 6TMCHG mode='LMF'")
	first := run(t, s).tdm
	assert.Len(t, first, 60*600/8)
	s.Seed++
	assert.NotEqual(t, first, run(t, s).tdm)
}

func TestTheCDSEncoderRestartsAfterTDMButNotTheMDS(t *testing.T) {
	got := run(t, script(t, "10m", "0s 6TMCHG mode='AL8'", "26mf 6TMCHG mode='KPR'", "52mf 6TMCHG mode='BA6'"))
	coder, err := frame.NewCoder(frame.DefaultProfile())
	require.NoError(t, err)
	// The frame that was cut held only fill. It is the first of a run that goes on.
	cut := run(t, script(t, "1s", "0s 6TMCHG mode='AL8'")).frames[0].Bytes[:26*2*160/3/8]
	bits := append(frame.NewCDSEncoder().Append(nil, cut), got.tdm...)
	encoder := frame.NewCDSEncoder()
	for _, f := range got.frames {
		assert.True(t, coder.Check(f.Bytes))
		bits = encoder.Append(bits, f.Bytes)
	}
	assert.True(t, bytes.Equal(frame.DefaultProfile().NewMDSEncoder().Append(nil, bits), got.symbols))
	assert.Equal(t, frame.Number(1), got.frames[0].Number)
}

func TestModulationOffOmitsSymbols(t *testing.T) {
	got := run(t, script(t, "100s", "0s 6TMCHG mode='ESS'", "30s modulation channel='high', on=false", "70s modulation channel='high', on=true"))
	assert.Equal(t, []manifest.Stretch{
		{FirstSymbol: 0, Code: manifest.TDMCode, Rate: 40, SCLK: start},
		{FirstSymbol: 30 * 80, Code: manifest.TDMCode, Rate: 40, SCLK: seconds(70)},
	}, got.Stretches)
	whole := run(t, script(t, "100s", "0s 6TMCHG mode='ESS'", "30s rrcc frames=0", "70s rrcc frames=0"))
	assert.Equal(t, whole.symbols[:300], got.symbols[:300])
	assert.Len(t, got.symbols, 600)
	assert.Equal(t, int64(3), got.lost(trace.Unmodulated).Frames)
}

func TestTheConnectorShowsMapsReadoutAndRecordingAndAltersNothing(t *testing.T) {
	s := script(t, "4rim", "0s 6TMCHG mode='ESS'", "1mf record format='MPW', for='14mf'", "5mf mro source='MAG', address=16, for='2mf'",
		"50mf map cmi=1", "100mf map cmi=1, packets=[['power'],['power'],['power'],['power'],['power'],['power'],['power'],['power'],['power']]")
	var ehr []tdm.Header
	got := run(t, s, trace.Observer{EHR: func(_ sclk.Time, b []byte) {
		h, _, err := tdm.ParseHeader(b)
		require.NoError(t, err)
		ehr = append(ehr, h)
	}})
	require.Len(t, ehr, 4*91)
	for i, h := range ehr {
		want := tdm.Header{RealTime: tdm.ESS, Commutation: tdm.Commutation{MRO: i == 5 || i == 6, CMI: 3}, Clock: start.Add(sclk.Duration(i) * mf).Reading()}
		if i >= 13 && i < 39 {
			want.Record = tdm.MPW.ID
		}
		if i >= 91 {
			want.CMI, want.MSN = 1, uint8(min(i/182, 1))
		}
		require.Equal(t, want, h, "minor frame %d", i)
	}
	plain := run(t, s)
	assert.Equal(t, plain.tape, got.tape)
	assert.Equal(t, plain.symbols, got.symbols)
}
