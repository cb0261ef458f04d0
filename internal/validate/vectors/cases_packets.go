package vectors

import (
	"bytes"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
)

const full = vcdu.DataSize

// packing makes a case that needs only packets laid out in a certain way.
func packing(name, about string, layOut func(*builder)) Case {
	return Case{Name: name, About: about, packets: func(b *builder) {
		layOut(b)
		b.finish()
	}}
}

func (c Case) from(start func(*builder)) Case {
	c.start = start
	return c
}

var packetCases = []Case{
	packing("pointer-0", "several packets fill each VCDU exactly, so every pointer is 0", func(b *builder) {
		for range 3 {
			b.place(100, 200)
			b.padTo(science, 0)
		}
	}),
	packing("pointer-441", "a packet starts on a VCDU's last byte, after 441 bytes of carry-over", func(b *builder) {
		b.place(400, 42+441)
		b.place(441, 100)
	}),
	packing("pointer-511", "a packet spans three VCDUs, and none starts in the second", func(b *builder) { b.place(430, 500) }),
	packing("pointer-511-ends-packet", "a carry-over of exactly 442 bytes has pointer 511, and the next pointer is 0", func(b *builder) {
		b.place(400, 42+full)
		b.place(0, 100)
	}),
	packing("pointer-illegal-442", "one pointer is 442, just past the data; the VCDUs after it are sound", illegalPointer(full)),
	packing("pointer-illegal-510", "one pointer is 510; the VCDUs after it are sound", illegalPointer(vcdu.NoStart-1)),

	packing("spanning-packets", "packets run on from one VCDU into the next", func(b *builder) {
		b.place(300, 250)
		b.place(400, 300)
	}),
	packing("header-split", "an 8-byte header is split across VCDUs after each of its first 7 bytes", func(b *builder) {
		b.allTimed = true
		for inFirst := 1; inFirst < 8; inFirst++ {
			b.padTo(packet.PlaybackChannel, full-inFirst)
			b.add(packet.PWH2)
		}
	}),
	packing("spanning-start-lost", "the VCDU in which a packet starts is lost; only the next pointer tells where to go on", losing(1)),
	packing("spanning-middle-lost", "the second of the three VCDUs of a packet is lost", losing(2)),
	packing("spanning-end-lost", "the VCDU in which a packet ends is lost, and the next has pointer 0", func(b *builder) {
		b.place(300, 250)
		b.padTo(science, 0)
		b.place(200, 100)
		b.lose(science, 1)
	}),
	packing("spanning-splice", "after a lost VCDU, another packet's end has just the length that is awaited; only the sequence number tells", func(b *builder) {
		b.place(400, 42+100)
		b.place(300, 142+100)
		b.lose(science, 1)
	}),
	packing("start-inside-packet", "a channel's first VCDU opens with the end of a packet", func(b *builder) {
		b.place(400, 200)
		b.lose(science, 0)
	}),
	{Name: "end-inside-packet-header", About: "a channel's last VCDU ends two bytes into a header", packets: func(b *builder) { b.place(full-2, 100) }},
	{Name: "end-inside-packet-data", About: "a channel's last VCDU ends inside a packet's data", packets: func(b *builder) { b.place(300, 200) }},
	packing("channels-interleaved", "four channels, with equal sequence numbers, each have a packet under way", func(b *builder) {
		for range 4 {
			b.add(packet.ENG1, packet.PLS1, packet.MAG1, packet.UVS2, packet.MAG4)
		}
	}),

	packing("fill", "FILL pads a VCDU, and packets go on in the next", func(b *builder) { b.fillAt(200) }),
	packing("fill-one-byte", "FILL is a VCDU's last byte", func(b *builder) { b.fillAt(full - 1) }),
	packing("fill-at-pointer", "FILL follows a carry-over, so the pointer points at it", func(b *builder) {
		b.place(400, 42+60)
		b.fillAt(60)
	}),
	packing("fill-value-in-data", "packets' data is all 39h, also where a VCDU starts and ends; none of it is FILL", func(b *builder) {
		for range 6 {
			b.addData(packet.PLS1, bytes.Repeat([]byte{byte(packet.FILL.APID)}, packet.PLS1.MaxSize))
		}
	}),

	packing("packet-types", "each of the 55 types, with a time and, where its rule allows, without", func(b *builder) {
		for _, t := range packet.Types {
			for n := 0; t != packet.FILL && n < 2; n++ {
				b.addData(t, b.noise(t.MinSize))
			}
		}
	}),
	packing("packet-sizes", "data areas of 1, 2, 255, 256, 257, 510 and 511 bytes", func(b *builder) {
		for _, size := range []int{1, 2, 255, 256, 257, 510, packet.MaxData} {
			b.addData(packet.NIMS1, b.noise(size))
		}
	}),
	packing("packets-identical", "packets 128 apart are equal in every byte, and are not repeats", func(b *builder) {
		for range 140 {
			b.addData(packet.DDS1, []byte{1, 0})
		}
	}),

	packing("packet-sequence-wrap", "packet sequence numbers go from 127 to 0", func(b *builder) {
		b.flow(4, packet.MAG1, packet.PLS1)
	}).from(func(b *builder) { b.firstPSN = 125 }),
	packing("vcdu-sequence-wrap", "a packet spans the VCDUs numbered 1,048,575 and 0", func(b *builder) {
		b.flow(4, packet.PLS1)
	}).from(func(b *builder) { b.firstVCDU = vcdu.SequenceModulus - 2 }),
	packing("rim-20-bit-wrap", "the 20-bit RIM of MAG1 wraps, while the 24-bit RIM of ENG1 goes on", timedPackets).from(clockBefore(4 << 20)),
	packing("rim-24-bit-wrap", "the clock's own RIM wraps", timedPackets).from(clockBefore(sclk.RIMModulus)),

	packing("dumped-late", "VCDUs of channel 1 arrive late on channel 5, and packets span both edges of the dump", dumping([2]int{2, 5})),
	packing("dumped-twice", "of two dumps, the later comes back first", dumping([2]int{5, 7}, [2]int{1, 3})),
	packing("dumped-across-wrap", "VCDUs from before the sequence number's wrap arrive after it", dumping([2]int{1, 4})).
		from(func(b *builder) { b.firstVCDU = vcdu.SequenceModulus - 4 }),
	packing("dumped-all-channels", "VCDUs of channels 1, 2 and 3 arrive late on 5, 6 and 7", func(b *builder) {
		for _, t := range []*packet.Type{packet.PLS1, packet.PPR1, packet.MAG4} {
			b.flow(4, t)
		}
		b.finish()
		for id := science; id <= packet.CoverageChannel; id++ {
			b.dump(id, 1, 3)
		}
	}),
}

// illegalPointer spoils every packet that touches the VCDU, though a decoder that follows the lengths may save them.
func illegalPointer(pointer int) func(*builder) {
	return func(b *builder) {
		b.flow(4, packet.MAG1)
		v := b.channels[science].vcdus[1]
		h := v.bytes.Header()
		h.Pointer, v.need = pointer, spoiled
		v.bytes.SetHeader(h)
	}
}

// losing lays a packet over VCDUs 1 to 3, and loses one.
func losing(n int) func(*builder) {
	return func(b *builder) {
		b.place(0, full)
		b.place(430, 500)
		b.place(200, 100)
		b.padTo(science, 0)
		b.place(0, full)
		b.lose(science, n)
	}
}

func (b *builder) fillAt(offset int) {
	b.padTo(science, offset)
	b.channels[science].packer.Flush()
	b.place(100, 100)
}

func timedPackets(b *builder) {
	b.allTimed = true
	for range 4 {
		b.add(packet.MAG1, packet.ENG1)
	}
}

// clockBefore has the clock reach a RIM with the fifth packet after the first frame.
func clockBefore(rim sclk.Duration) func(*builder) {
	return func(b *builder) { b.clock = sclk.Time(rim*sclk.RIM - 8*sclk.MinorFrame) }
}

func dumping(dumps ...[2]int) func(*builder) {
	return func(b *builder) {
		b.flow(8, packet.MAG1)
		b.finish()
		for _, d := range dumps {
			b.dump(science, d[0], d[1])
		}
	}
}
