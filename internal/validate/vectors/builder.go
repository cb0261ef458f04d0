package vectors

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// builder puts a case together, and keeps track of what each step does to every unit.
//
// The first and the last frame hold PWH1 alone, and are optional, so that a decoder
// that needs a frame to lock or to flush fails only the cases made to show it.
type builder struct {
	random *rand.Rand
	coder  *frame.Coder

	// What a case may preset.
	clock      sclk.Time
	firstFrame frame.Number
	firstVCDU  vcdu.Sequence
	firstPSN   packet.PSN
	allTimed   bool
	planted    map[int][]byte // in the data of every PWH1 packet, by offset
	plantedTDM map[int][]byte // and in every TDM frame
	recording  tdm.RecordID   // that frames of ESS name
	bodyFrames int            // the fewest between the first and the last

	channels map[packet.VCID]*virtualChannel
	counts   map[*packet.Type]int
	packets  []*madePacket
	downlink []*madeVCDU
	frames   []*madeFrame
	tdm      tdmStream
	soft     []int8
}

type madeFrame struct {
	sent     []byte
	received []byte // as it leaves the Viterbi decoder
	garbled  bool   // the symbols are spoiled, so it does not leave it at all
	need     need
	vcdus    []*madeVCDU
}

func newBuilder(random *rand.Rand) *builder {
	coder, err := frame.NewCoder(frame.DefaultProfile())
	if err != nil {
		panic(err) // the profile is a constant
	}
	return &builder{
		random: random, coder: coder, clock: sclk.Reading{RIM: 4_000_000}.Time(), bodyFrames: 1,
		channels: map[packet.VCID]*virtualChannel{}, counts: map[*packet.Type]int{},
	}
}

func (b *builder) build(c Case) *Data {
	run := func(step func(*builder)) {
		if step != nil {
			step(b)
		}
	}
	run(c.start)
	b.waveformUpTo(1)
	run(c.packets)
	body := max((len(b.downlink)-1)/frame.VCDUs, b.bodyFrames)
	b.waveformUpTo(1 + body + 1)
	b.makeFrames()
	run(c.frames)
	run(c.tdm)
	b.soft = throughMDS(append(frame.NewCDSEncoder().Append(nil, b.received()), b.tdm.received()...))
	run(c.symbols)
	b.soft = append(b.soft, make([]int8, -len(b.soft)&7)...) // a packed file has whole bytes
	return b.collect()
}

func (b *builder) waveformUpTo(frames int) {
	for len(b.downlink) < frames*frame.VCDUs {
		data := b.noise(packet.PWH1.MaxSize)
		for at, bytes := range b.planted {
			copy(data[at:], bytes)
		}
		b.addData(packet.PWH1, data)
	}
}

func (b *builder) noise(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(b.random.Uint64())
	}
	return data
}

func (b *builder) makeFrames() {
	for vcdus := range slices.Chunk(b.downlink, frame.VCDUs) {
		var data []byte
		for _, v := range vcdus {
			data = append(data, v.bytes[:]...)
		}
		sent := b.coder.Append(nil, b.firstFrame+frame.Number(len(b.frames)), data)
		b.frames = append(b.frames, &madeFrame{sent: sent, received: slices.Clone(sent), vcdus: vcdus})
	}
	b.frames[0].need, b.lastFrame().need = optional, optional
}

func (b *builder) lastFrame() *madeFrame { return b.frames[len(b.frames)-1] }

func (b *builder) received() []byte {
	var all []byte
	for _, f := range b.frames {
		all = append(all, f.received...)
	}
	return all
}

// encode returns clean symbols for bytes that go through both convolutional codes.
func encode(bytes []byte) []int8 { return throughMDS(frame.NewCDSEncoder().Append(nil, bytes)) }

func throughMDS(bytes []byte) []int8 {
	return symbol.AppendSoft(nil, frame.DefaultProfile().NewMDSEncoder().Append(nil, bytes))
}

// collect lists what was sent at each layer. A packet arrives with the last of its VCDUs, and fares as the worst.
func (b *builder) collect() *Data {
	d := &Data{soft: b.soft, firstFrame: b.firstFrame, inputs: map[layer.Layer][]byte{}, sent: map[layer.Layer][]unit{}}
	d.tdm, d.sent[layer.TDM], d.inputs[layer.TDM] = b.tdm, b.tdm.frames, b.tdm.received()
	for _, f := range b.frames {
		d.sent[layer.Frames] = append(d.sent[layer.Frames], unit{bytes: f.sent, need: f.need})
		for _, v := range f.vcdus {
			d.sent[layer.VCDUs] = append(d.sent[layer.VCDUs], unit{bytes: v.bytes[:], need: f.need})
			v.arrival, v.need = len(d.sent[layer.VCDUs]), max(v.need, f.need)
		}
		if !f.garbled {
			d.inputs[layer.Frames] = append(d.inputs[layer.Frames], f.received...)
		}
	}
	d.inputs[layer.VCDUs] = d.Expected(layer.VCDUs)
	// A file that is cut inside a frame's first VCDU leaves the start of that.
	if cut, start := len(d.inputs[layer.Frames])%frame.Size, frame.MarkerSize+frame.NumberSize; cut > start {
		d.inputs[layer.VCDUs] = append(d.inputs[layer.VCDUs], b.lastFrame().received[start:]...)
	}

	for _, p := range b.packets {
		carriers := b.channels[p.Type.VCID].vcdus
		if p.last >= len(carriers) || slices.ContainsFunc(carriers[p.first:p.last+1], func(v *madeVCDU) bool { return v.arrival == 0 }) {
			continue
		}
		for _, v := range carriers[p.first : p.last+1] {
			p.arrival, p.need, p.vcid = max(p.arrival, v.arrival), max(p.need, v.need), max(p.vcid, v.bytes.Header().VCID)
		}
		d.packets = append(d.packets, p)
	}
	slices.SortStableFunc(d.packets, func(p, q *madePacket) int { return cmp.Compare(p.arrival, q.arrival) })
	for _, p := range d.packets {
		d.sent[layer.Packets] = append(d.sent[layer.Packets], unit{bytes: p.Append(nil), need: p.need})
	}
	return d
}
