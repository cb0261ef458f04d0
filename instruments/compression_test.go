package instruments

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/cadence"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
)

// The samples of these tests are spread over one rotation of Jupiter, for each of a few seeds.
const ratioSeeds, ratioSamples, ratioSpacing = 4, 100, 541

func requireWithin(t *testing.T, low, high, ratio float64) {
	t.Helper()
	t.Logf("%.3f", ratio)
	require.Greater(t, ratio, low)
	require.Less(t, ratio, high)
}

func TestRiceRatiosAreWithinTable27a(t *testing.T) {
	for _, kind := range []*packet.Type{packet.AACS3, packet.MAG3, packet.PLS3, packet.PPR2, packet.PPR4, packet.UVS3} {
		t.Run(kind.String(), func(t *testing.T) {
			for seed := range uint64(ratioSeeds) {
				s := newSuite(seed, start, nil, nil)
				var raw, sent int
				for n := range ratioSamples {
					var sets []byte
					for frame := n * ratioSpacing; len(sets) < kind.Plain.MaxSize; frame++ {
						data := lowRate(s, kind.Source, frame)
						if kind == packet.PPR4 {
							data = science.AppendBurstSet(nil, at(frame), data, lowRate(s, source.AACS, frame))
						}
						sets = append(sets, data[:kind.Plain.SetSize()]...)
					}
					data, ok := payload.Compress(nil, kind, sets)
					require.True(t, ok)
					raw, sent = raw+len(sets), sent+len(data)
				}
				requireWithin(t, 1, 5, float64(raw)/float64(sent))
			}
		})
	}
}

func TestTheNIMSRatioIsWithinTable27a(t *testing.T) {
	for seed := range uint64(ratioSeeds) {
		s, sent := newSuite(seed, start, nil, nil), 0
		w := payload.NewNIMSWriter(true, command.DefaultPlayback().NIMSEdit, func(_ sclk.Time, _ bool, data []byte) { sent += len(data) })
		for half := range sclk.Duration(182) {
			scan := scanAt(s, start.Add(half*sclk.HalfFrame))
			w.Add(start.Add(half*sclk.HalfFrame), &scan)
		}
		w.Close()
		requireWithin(t, 1, 5, 182*425/float64(sent))
	}
}

// Below 128 bytes a strip, packet headers would take the modes beyond the rates of Table 29.
func TestPWSStripsAverage128BytesAndCompressByTwoAtEveryRate(t *testing.T) {
	for _, cadence := range cadence.Table[source.PWS] {
		for _, magnetic := range []bool{false, true} {
			sent := 0
			for seed := range uint64(ratioSeeds) {
				s := newSuite(seed, start, nil, nil)
				for n := range ratioSamples {
					var strip science.PWSStrip
					s.Strip(at(n*ratioSpacing), magnetic, &strip)
					size := len(payload.AppendStrip(nil, &strip, cadence.FID))
					require.LessOrEqual(t, size, 1216/2, "%d tenths of a bit a second", cadence.Rate)
					sent += size
				}
			}
			requireWithin(t, 128, 1216/2, float64(sent)/ratioSeeds/ratioSamples)
		}
	}
}
