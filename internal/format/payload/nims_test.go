package payload

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
)

func half(n int) sclk.Time { return sclk.Time(sclk.Duration(n) * sclk.HalfFrame) }

func TestNIMSSubpacketsHaveTheirBits(t *testing.T) {
	var packets []emitted
	w := NewNIMSWriter(false, command.NIMSEdit{Detectors: []int{1}, RTIMaskUp: 0b01000}, collect(&packets))
	up := &science.NIMSHalf{Detectors: science.AllDetectors, Error: 2}
	up.Samples[0] = [20]uint16{4: 1023, 7: 1}
	w.Add(half(179), up)
	w.Add(half(180), &science.NIMSHalf{Detectors: science.AllDetectors, MirrorDown: true})
	w.Add(half(181), up)
	w.Add(half(182), up)
	w.Close()

	const (
		start   = "11 0 00000 00 0 01000  11 0 00000 00 1 00000"
		samples = "1111111111 0000000000 0000000000 0000000001"
		masked  = "01 000001001 1 10 0 10000000000000000" + samples
	)
	require.Equal(t, []emitted{
		{half(179), true, fromBits(start + masked + "00 000001" + "01 000000111 0 10 0 0" + samples)},
		{half(182), true, fromBits(start + masked)},
	}, packets)
}

func TestAScanThatOverflowsGoesOnInFormatTwo(t *testing.T) {
	var packets []emitted
	w := NewNIMSWriter(false, command.DefaultPlayback().NIMSEdit, collect(&packets))
	w.Add(half(1), &science.NIMSHalf{Detectors: science.AllDetectors})
	w.Add(half(2), &science.NIMSHalf{Detectors: science.AllDetectors})
	w.Close()

	// 2 + (4 + 425) + (2 + 78) bytes fill the first packet.
	require.Len(t, packets, 2)
	require.Len(t, packets[0].data, 511)
	require.Equal(t, fromBits("01 001010000 0 00 0 0"), packets[0].data[431:433])
	require.Equal(t, emitted{half(2), false, append(fromBits("10 101011101 00000"), make([]byte, 347)...)}, packets[1])
}

func TestEveryKeptSampleComesBackAtItsTime(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for round := range 60 {
		edit := command.NIMSEdit{RTIMaskUp: uint8(rng.IntN(32)), RTIMaskDown: uint8(rng.IntN(32))}
		if round%3 == 0 {
			edit.Detectors = []int{1 + rng.IntN(17), 1 + rng.IntN(17)}
		}
		var packets []emitted
		compress, want := round%2 == 0, map[sclk.Time]NIMSScan{}
		w := NewNIMSWriter(compress, edit, collect(&packets))
		for n := 0; n < 500; n += 1 + rng.IntN(100)/99*rng.IntN(9) {
			h := science.NIMSHalf{Detectors: science.AllDetectors >> (n / 7 % 3), MirrorDown: n%2 == 1, Error: uint8(n % 4)}
			if n > 200 && n < 350 {
				h.Detectors = 0
			}
			kept := NIMSScan{NIMSHalf: h, RTIMask: []uint8{edit.RTIMaskUp, edit.RTIMaskDown}[n%2]}
			kept.Detectors &= edit.Mask()
			for i := range 17 * 20 {
				d, position := i/20, i%20
				h.Samples[d][position] = uint16(rng.IntN(2 << (n % 10)))
				if kept.Detectors>>(16-d)&1 == 1 && kept.RTIMask>>(4-position/4)&1 == 1 {
					kept.Samples[d][position] = h.Samples[d][position]
					want[half(n)] = kept
				}
			}
			w.Add(half(n), &h)
		}
		w.Close()

		for _, lose := range []bool{false, true} {
			var r NIMSReader
			found := 0
			for i, p := range packets {
				require.LessOrEqual(t, len(p.data), packet.MaxData)
				if lose && i%3 == 1 {
					r.Gap()
					continue
				}
				require.NoError(t, r.Read(p.data, compress, func(offset sclk.Duration, s *NIMSScan) {
					require.Equal(t, want[p.at.Add(offset)], *s)
					found++
				}))
			}
			require.True(t, lose || found == len(want))
		}
	}
}

func FuzzNIMSReader(f *testing.F) {
	w := NewNIMSWriter(true, command.DefaultPlayback().NIMSEdit, func(_ sclk.Time, _ bool, data []byte) { f.Add(data, true) })
	w.Add(0, &science.NIMSHalf{Detectors: 5})
	w.Close()
	f.Fuzz(func(t *testing.T, data []byte, compressed bool) {
		var r NIMSReader
		cut := min(len(data), packet.MaxData)
		for _, area := range [][]byte{data[:cut], data[cut:]} {
			last := sclk.Duration(-1)
			_ = r.Read(area, compressed, func(offset sclk.Duration, _ *NIMSScan) {
				require.Greater(t, offset, last)
				last = offset
			})
		}
	})
}
