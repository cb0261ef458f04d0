package realtime_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestEveryRowOfTable29IsMetOverTenDays(t *testing.T) {
	if testing.Short() {
		t.Skip("flies 200 days")
	}
	// The collection rates of GLL-3-280 Table 29, with HIC and with EUV. The table takes MAG in format I
	// as 16 bps where Table 30 has 18, so 2.3 bps are added there.
	rows := map[string][]float64{
		"ZL": {2.1}, "AL": {25.0}, "BL": {26.1}, "CL": {37.9, 37.9}, "DL": {40.2, 49.5}, "EL": {71.6, 80.9},
		"FL": {79.8}, "GL": {108.9, 108.9}, "HL": {139.1}, "IL": {178.7 + 2.3},
		"AH": {33.2}, "BH": {34.4}, "CH": {46.2, 46.2}, "EH": {79.9, 89.2}, "BA": {65.5},
	}
	for _, m := range mode.PacketModes {
		rates, ok := rows[string(m[:2])]
		if !ok {
			continue
		}
		delete(rows, string(m[:2]))
		for i, want := range rates {
			var bytes int
			count := trace.Observer{Packet: func(p *trace.Packet) {
				if p.Type.VCID <= packet.ScienceChannel {
					bytes += len(p.Bytes)
				}
			}}
			s := testrun.Script(t, "10d", "0s 6TMCHG mode='"+string(m)+"'", "0s select sources=['"+[]string{"HIC", "EUV"}[i]+"']")
			_, err := sim.Run(t.Context(), s, sim.Options{Observers: []trace.Observer{count}})
			require.NoError(t, err)
			got := float64(bytes) * 8 * 2048 / 1768 / s.Duration.Seconds()
			t.Logf("%s %d: %.2f bps against %.1f, %+.1f%%", m[:2], i, got, want, 100*(got/want-1))
			assert.InEpsilon(t, want, got, 0.025, m)
		}
	}
	assert.Empty(t, rows)
}

func TestWhatEachSourceDoesWithAPartFilledPacketWhenItsRateChanges(t *testing.T) {
	// Format A becomes F after 130 minor frames.
	got := testrun.Fly(t, testrun.Script(t, "3000mf", "0s 6TMCHG mode='AL8'", "130mf 6TMCHG mode='FL8'"))

	// MAG sends its four sets at once, and goes on at every 12th frame.
	assert.Equal(t, []testrun.Shape{{12, 24, 1, true}, {132, 180, 3, true}, {492, 180, 3, false}}, got.Shapes(t, packet.MAG1)[:3])
	// DDS completes its 91 sets at every 21st frame.
	assert.Equal(t, []testrun.Shape{{0, 182, 1, true}, {1897, 182, 2, true}}, got.Shapes(t, packet.DDS1))
	// PLS has nothing open, and only reloads its counter.
	assert.Equal(t, []testrun.Shape{{120, 225, 1, true}, {300, 225, 3, true}, {480, 225, 3, false}}, got.Shapes(t, packet.PLS1)[:3])
	// EPD ends its 436 bytes' worth at 5 bps, which is 1046 frames.
	assert.Equal(t, []testrun.Shape{{0, 401, 1, true}, {0, 35, 1, false}, {1046, 401, 3, true}, {1046, 35, 3, false}}, got.Shapes(t, packet.EPD1)[:4])
	// HIC holds the request until its 50 RIMs are over, and UVS ends its sum after the new 29.
	assert.Empty(t, got.Shapes(t, packet.HIC1))
	require.Len(t, got.Shapes(t, packet.UVS1), 8)
	assert.Equal(t, testrun.Shape{29 * 91, 273, 0, true}, got.Shapes(t, packet.UVS1)[7])
}

func TestDeselectSendsOrDiscardsAsEachSectionSays(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1h", "0s 6TMCHG mode='GL8'", "130mf deselect sources=['MAG','DDS','HIC','AACS','EPD','UVS','ENG']"))
	assert.Equal(t, []testrun.Shape{{3, 15 * 6, 4, true}}, got.Shapes(t, packet.MAG1))
	assert.Equal(t, []testrun.Shape{{0, 19 * 2, 2, true}}, got.Shapes(t, packet.DDS1))
	assert.Equal(t, []testrun.Shape{{0, 375, 3, true}}, got.Shapes(t, packet.HIC1))
	assert.Equal(t, []testrun.Shape{{0, 14, 0, true}}, got.Shapes(t, packet.AACS1))
	assert.Empty(t, got.Shapes(t, packet.EPD1, packet.UVS1, packet.ENG1))
	assert.Equal(t, trace.Loss{Bytes: 89}, got.Lost(trace.Discarded))
}

func TestPLSAt40BPSAlternates67And68Frames(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "300mf", "0s 6TMCHG mode='IL8'")).Shapes(t, packet.PLS1)
	require.Len(t, got, 4)
	assert.ElementsMatch(t, []int{67, 68}, []int{got[1].MF - got[0].MF, got[2].MF - got[1].MF})
	assert.Equal(t, 135, got[3].MF-got[1].MF)
}

func TestASumGoesAsEightPacketsWithTimeInTheFirstAndLast(t *testing.T) {
	s := testrun.Script(t, "45rim", "0s 6TMCHG mode='DL7'", "0s select sources=['EUV']", "10rim30mf 6UVRT source='EUV'", "[spacecraft]\nfirst_packet = 125")
	got := testrun.Fly(t, s)
	assert.Empty(t, got.Shapes(t, packet.HIC1))
	var want []testrun.Shape
	for _, sum := range [][2]int{{0, 10}, {10, 39}} {
		want = append(want, testrun.Shape{91 * sum[0], 273, 0, true})
		for range 6 {
			want = append(want, testrun.Shape{91 * sum[0], 273, 0, false})
		}
		want = append(want, testrun.Shape{91 * sum[1], 273, 0, true})
	}
	assert.Equal(t, want, got.Shapes(t, packet.EUV1))
	assert.Equal(t, packet.PSN(120), got.Made(t, packet.EUV1)[0].PSN)
}

func TestNIMSSendsFourPacketsAndRestsForItsBytes(t *testing.T) {
	// 25 RTIs fill the buffer in 3 minor frames, and 2048/75 RIMs are 2485 more.
	got := testrun.Fly(t, testrun.Script(t, "30rim", "0s 6TMCHG mode='GL8'")).Shapes(t, packet.NIMS1)
	require.Len(t, got, 8)
	assert.Equal(t, []testrun.Shape{{0, 511, 0, true}, {0, 511, 0, false}, {0, 511, 0, false}, {0, 511, 0, false}, {2488, 511, 0, true}}, got[:5])
}

func TestDDSEPDAndPLSGiveWayToRecordingOfLPW(t *testing.T) {
	from, to := testrun.Start.Add(10*sclk.RIM+13*sclk.MinorFrame), testrun.Start.Add(40*sclk.RIM+13*sclk.MinorFrame)
	for format, yields := range map[string]bool{"LPW": true, "MPP": true, "LPU": false, "BPT": false} {
		got := testrun.Fly(t, testrun.Script(t, "1h", "0s 6TMCHG mode='GL8'", "10rim record format='"+format+"', for='30rim'"))
		during, after := map[*packet.Type]bool{}, map[*packet.Type]bool{}
		for _, p := range got.Packets {
			during[p.Type] = during[p.Type] || p.Time >= from && p.Time < to
			after[p.Type] = after[p.Type] || p.Time >= to
		}
		for _, kind := range []*packet.Type{packet.DDS1, packet.EPD1, packet.PLS1} {
			assert.Equal(t, !yields, during[kind], "%s during %s", kind, format)
			assert.True(t, after[kind])
		}
		assert.True(t, during[packet.MAG1])
	}
}
