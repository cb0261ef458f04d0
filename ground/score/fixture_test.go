package score

import (
	"bytes"
	"cmp"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/format/packer"
	"github.com/gllcds/gllcds/internal/validate/sent"
)

var layers = []layer.Layer{layer.Frames, layer.VCDUs, layer.Packets}

// downlink is a made-up run. Its frame number wraps at frame 30, each VCDU counter at its
// 20th VCDU, and VCDUs 40 to 49 of channel 1 arrive late. Its DDS1 packets have twins.
type downlink struct {
	units  map[layer.Layer][][]byte
	places []vcdu.Place // of the packets
	frames []int        // that complete them
}

const firstFrame = 1<<16 - 30

var sample = sync.OnceValue(func() *downlink { return newDownlink(1, 1500) })

func noise(random *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(random.Uint64())
	}
	return b
}

func newDownlink(seed uint64, packets int) *downlink {
	random := rand.New(rand.NewPCG(seed, 2))
	var vcdus, late [][]byte
	packers := map[packet.VCID]*packer.Packer{}
	for _, id := range []packet.VCID{0, 1, 2, 4} {
		packers[id] = packer.New(id, vcdu.SequenceModulus-20, func(v *vcdu.VCDU) {
			h, out := v.Header(), *v
			if h.VCID == 1 && h.Sequence >= 20 && h.Sequence < 30 {
				h.VCID = 5
				out.SetHeader(h)
				late = append(late, out[:])
			} else if vcdus = append(vcdus, out[:]); h.VCID == 1 && h.Sequence == 100 {
				vcdus = append(vcdus, late...)
			}
		})
	}
	types := []*packet.Type{packet.ENG1, packet.MAG1, packet.DDS1, packet.DDS1, packet.DDS1, packet.NIMS1, packet.UVS2, packet.PWH1}
	counts := map[*packet.Type]int{}
	for i := range packets {
		t := types[random.IntN(len(types))]
		p := packet.Packet{Type: t, PSN: packet.PSN(counts[t] % 128), Time: sclk.Time(sclk.Duration(i+1<<20-700) * sclk.RIM), Data: noise(random, t.MaxSize)}
		p.Timed = t.NeedsTime(p.PSN, false)
		switch t {
		case packet.DDS1:
			p.Data = []byte{1, 0}
		case packet.NIMS1:
			p.Data = p.Data[:1+random.IntN(packet.MaxData)]
		}
		counts[t]++
		packers[t.VCID].Add(p.Append(nil))
	}
	return fromVCDUs(vcdus[:len(vcdus)/frame.VCDUs*frame.VCDUs])
}

func fromVCDUs(vcdus [][]byte) *downlink {
	d := &downlink{units: map[layer.Layer][][]byte{layer.VCDUs: vcdus}}
	coder, _ := frame.NewCoder(frame.DefaultProfile())
	extractor := vcdu.NewExtractor(func(place vcdu.Place, p []byte) {
		d.units[layer.Packets], d.places = append(d.units[layer.Packets], slices.Clone(p)), append(d.places, place)
		d.frames = append(d.frames, len(d.units[layer.Frames]))
	})
	for four := range slices.Chunk(vcdus, frame.VCDUs) {
		n := len(d.units[layer.Frames])
		for _, v := range four {
			_ = extractor.Add((*vcdu.VCDU)(v))
		}
		d.units[layer.Frames] = append(d.units[layer.Frames], coder.Append(nil, frame.Number(firstFrame+n), slices.Concat(four...)))
	}
	return d
}

// copyOf returns the units of a layer, for a test to spoil.
func (d *downlink) copyOf(l layer.Layer) [][]byte { return each(d.units[l], slices.Clone) }

func each(units [][]byte, change func([]byte) []byte) [][]byte {
	changed := make([][]byte, len(units))
	for i, u := range units {
		changed[i] = change(slices.Clone(u))
	}
	return changed
}

func (d *downlink) packetsWithout(drop func(i int, place vcdu.Place, p packet.Packet) bool) (kept [][]byte) {
	for i, u := range d.units[layer.Packets] {
		if p, _ := packet.Parse(u); !drop(i, d.places[i], p) {
			kept = append(kept, u)
		}
	}
	return kept
}

// packetsBy sorts the packets by channel, and then by a key of their VCDU's index.
func (d *downlink) packetsBy(key func(int64) int64) (sorted [][]byte) {
	order := make([]int, len(d.places))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		a, b := d.places[i], d.places[j]
		return cmp.Or(cmp.Compare(a.VCID.Home(), b.VCID.Home()), cmp.Compare(key(a.Index), key(b.Index)), cmp.Compare(a.Offset, b.Offset))
	})
	for _, i := range order {
		sorted = append(sorted, d.units[layer.Packets][i])
	}
	return sorted
}

func (d *downlink) truth(tb testing.TB, l layer.Layer, outlooks ...channel.Outlook) *Truth {
	tb.Helper()
	file := slices.Concat(d.units[l]...)
	t, err := newTruth(tb.Context(), sent.Source{
		Layer: l, Units: io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))),
		VCDUs:      bytes.NewReader(slices.Concat(d.units[layer.VCDUs]...)),
		FirstFrame: firstFrame, Profile: frame.DefaultProfile(), Frames: outlooks,
	})
	require.NoError(tb, err)
	return t
}

func scoreWith(tb testing.TB, t *Truth, o Options, output ...[]byte) *Report {
	tb.Helper()
	r, err := t.Score(tb.Context(), bytes.NewReader(slices.Concat(output...)), o)
	require.NoError(tb, err)
	return r
}

func scoreOf(tb testing.TB, l layer.Layer, output ...[]byte) *Report {
	tb.Helper()
	return scoreWith(tb, sample().truth(tb, l), Options{Show: 5}, output...)
}

type counts map[Outcome]int64

// faultsOf returns the counts that are not zero, other than Right.
func faultsOf(r *Report) counts {
	c := counts{}
	for o := Wrong; o <= Undecodable; o++ {
		if n := *r.count(o); n > 0 {
			c[o] = n
		}
	}
	return c
}

func causesOf(r *Report) (ids []CauseID) {
	for _, c := range r.Causes {
		ids = append(ids, c.ID)
	}
	return ids
}
