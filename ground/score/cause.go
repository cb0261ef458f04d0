package score

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
)

// pair is a piece of output beside the unit that it may stand for.
type pair struct {
	truth     *Truth
	index     index
	got, want []byte
}

// mistake is a usual way to get one unit wrong.
type mistake struct {
	id     CauseID
	layer  layer.Layer // "" for all
	advice string
	fits   func(pair) bool
}

// mistakes account for every byte of a piece, so a fit also proves which unit it is.
var mistakes = []mistake{
	{"inverted", "", "every bit is inverted. The codes pass an inversion through, so take the polarity from the sync marker",
		func(p pair) bool { return p.mapped(func(b byte) byte { return ^b }) }},
	{"bits-reversed", "", "the bits of each byte are in reverse order. The first bit received is the top one",
		func(p pair) bool { return p.mapped(bits.Reverse8) }},
	{"text-mode", "", "0Dh is put before every 0Ah. Open the output in binary mode", pair.hasCRLF},
	{"one-byte-long", "", "the length is one byte too long. A packet's size field is the count of its data bytes, not one less as in CCSDS",
		func(p pair) bool { return len(p.got) == len(p.want)+1 && bytes.HasPrefix(p.got, p.want) }},
	{"one-byte-short", "", "the length is one byte too short", func(p pair) bool { return p.is(p.want[:len(p.want)-1]) }},
	{"size-field", layer.Packets, "the size field is off by one. It is the count of the data bytes, not one less as in CCSDS", pair.sizeOffByOne},
	{"header-left-in", layer.Packets, "a VCDU's 4-byte header is left inside a packet that spans two", pair.holdsVCDUHeader},
	{"header-off", layer.VCDUs, "the 4-byte header is left off", func(p pair) bool { return p.is(p.want[vcdu.HeaderSize:]) }},
	{"parity-left-in", layer.VCDUs,
		"parity is left in. It lies among the bytes of a frame's third and fourth VCDU, not after them (GLL-3-280 §3.10.3)", pair.holdsParity},
	{"marker-off", layer.Frames, "the 8-byte sync marker is left off. A frame is all 2,048 bytes",
		func(p pair) bool { return p.is(p.want[frame.MarkerSize:]) }},
	{"parity-off", layer.Frames, "the 254 parity bytes are left off. A frame is all 2,048 bytes; to score without them, give the VCDUs",
		func(p pair) bool { return p.withoutParity(0) }},
	{"marker-and-parity-off", layer.Frames, "the sync marker and the parity are left off. A frame is all 2,048 bytes; to score without them, give the VCDUs",
		func(p pair) bool { return p.withoutParity(frame.MarkerSize) }},
	{"parity-cut-from-end", layer.Frames, "the last 254 bytes are cut off, but the parity lies among the VCDUs (GLL-3-280 §3.10.3). A frame is all 2,048 bytes",
		func(p pair) bool { return p.is(p.want[:bareFrame]) || p.is(p.want[frame.MarkerSize:bareFrame]) }},
	{"marker-differs", layer.Frames, "only the sync marker differs. No code protects it, so write the true one",
		func(p pair) bool { return p.differsOnlyIn(frame.PartMarker) }},
	{"parity-differs", layer.Frames, "only parity bytes differ. Correct them too, or give the VCDUs",
		func(p pair) bool { return p.differsOnlyIn(frame.PartParity) }},
	{"sync-off", layer.TDM, "the 4-byte sync code is left off. A TDM frame has all 12 bytes of its header", func(p pair) bool { return p.is(p.want[len(tdmSync):]) }},
	{"sync-differs", layer.TDM, "only the sync code differs", func(p pair) bool { return p.mapped(func(b byte) byte { return b }) }},
	{"shifted", "", "the bits are shifted. Count bits, not bytes, from the end of the sync marker, and allow for the Viterbi decoder's delay", pair.shifted},
	{"cut-short", "", "the unit is cut short. Drop one that has not arrived whole",
		func(p pair) bool {
			return len(p.got) >= anchorSize+p.truth.anchorOffset() && bytes.HasPrefix(p.want, p.got)
		}},
}

// Damage to a frame is told apart by its parity, once it is known which frame it is.
var (
	notCorrected = mistake{id: "not-corrected", advice: "Reed-Solomon would have corrected the errors. Check the field, the roots and each word's strength"}
	notRejected  = mistake{id: "not-rejected", advice: "the frame fails its parity check. Drop a frame if any of its eight words cannot be corrected"}
	miscorrected = mistake{id: "miscorrected", advice: "the frame has sound parity but is not the one sent. An overloaded word with ten parity bytes can decode to another"}
)

const bareFrame = frame.MarkerSize + frame.NumberSize + frame.DataSize

// explain returns the mistake that makes got of want, or nil.
func (p pair) explain() *mistake {
	for i := range mistakes {
		if m := &mistakes[i]; (m.layer == "" || m.layer == p.truth.layer) && m.fits(p) {
			return m
		}
	}
	return nil
}

func (p pair) frameDamage() *mistake {
	if p.truth.layer != layer.Frames || len(p.got) != frame.Size {
		return nil
	}
	mended := slices.Clone(p.got)
	n, err := p.truth.coder.Correct(mended)
	switch {
	case err == nil && bytes.Equal(mended, p.want):
		return &notCorrected
	case err != nil || n > 0:
		return &notRejected
	case p.likeness() > alike:
		return &miscorrected
	}
	return nil
}

func (p pair) is(b []byte) bool { return bytes.Equal(p.got, b) }

// mapped leaves a frame's marker out, which a decoder may have written afresh.
func (p pair) mapped(f func(byte) byte) bool {
	skip := p.truth.anchorOffset()
	return len(p.got) == len(p.want) && slices.EqualFunc(p.got[skip:], p.want[skip:], func(g, w byte) bool { return g == f(w) })
}

func (p pair) hasCRLF() bool {
	added := len(p.got) - len(p.want)
	return added > 0 && added == bytes.Count(p.want, []byte("\n")) && p.is(bytes.ReplaceAll(p.want, []byte("\n"), []byte("\r\n")))
}

func (p pair) sizeOffByOne() bool {
	const header = packet.FixedHeaderSize
	if len(p.got) < header || abs(int(sizeSpan.Get(p.got)-sizeSpan.Get(p.want))) != 1 || abs(len(p.got)-len(p.want)) > 1 {
		return false
	}
	mended := slices.Clone(p.got[:min(len(p.got), len(p.want))])
	sizeSpan.Put(mended, sizeSpan.Get(p.want))
	return bytes.HasPrefix(p.want, mended)
}

func (p pair) holdsVCDUHeader() bool {
	at := commonPrefix(p.got, p.want)
	// The header's first bytes may happen to equal the packet's.
	for start := max(at-vcdu.HeaderSize, packet.FixedHeaderSize); start <= at; start++ {
		if rest := p.got[min(start+vcdu.HeaderSize, len(p.got)):]; len(rest) >= anchorSize && at < len(p.got) && bytes.HasPrefix(p.want[start:], rest) {
			return true
		}
	}
	return false
}

var places = func() (all [frame.Size]frame.Place) {
	for i := range all {
		all[i] = frame.Locate(i)
	}
	return all
}()

// holdsParity reports whether got is the stretch of the frame where the VCDU would lie, were the parity all at the end.
func (p pair) holdsParity() bool {
	slot := int(p.index) % frame.VCDUs
	if len(p.got) != vcdu.Size {
		return false
	}
	for i, place := range places[frame.MarkerSize+frame.NumberSize+slot*vcdu.Size:][:vcdu.Size] {
		if place.Part == frame.PartVCDU && place.Index == slot && p.got[i] != p.want[place.Offset] {
			return false
		}
	}
	return true
}

func (p pair) withoutParity(from int) bool {
	if len(p.got) != bareFrame-from {
		return false
	}
	_, bare, _ := frame.Parse(slices.Clone(p.want[:frame.MarkerSize+frame.NumberSize]), p.want) // a unit of the truth is whole
	return p.is(bare[from:])
}

func (p pair) differsOnlyIn(part frame.Part) bool {
	if len(p.got) != frame.Size {
		return false
	}
	for i := range places {
		if p.got[i] != p.want[i] && places[i].Part != part {
			return false
		}
	}
	return true
}

// maxShift is the most bits by which a unit is tried early or late.
const maxShift = 16

func (p pair) shifted() bool { return p.shift() != 0 }

// shift returns how many bits late got is, whether or not it is inverted too, or 0.
func (p pair) shift() int {
	if abs(len(p.got)-len(p.want)) > maxShift/8 || len(p.want) < anchorSize {
		return 0
	}
	for n := 1; n <= maxShift; n++ {
		for _, flip := range []byte{0, 0xFF} {
			if follows(p.got, p.want, n, flip) {
				return n
			}
			if follows(p.want, p.got, n, flip) {
				return -n
			}
		}
	}
	return 0
}

// follows reports whether late repeats early, n bits later, as far as both go.
func follows(late, early []byte, n int, flip byte) bool {
	late, n = late[n/8:], n%8
	for i := range min(len(late)-1, len(early)) {
		if (late[i]<<n|late[i+1]>>(8-n))^flip != early[i] {
			return false
		}
	}
	return true
}

// likeness returns the share of bytes that are equal, in percent.
func (p pair) likeness() int {
	same := 0
	for i := range min(len(p.got), len(p.want)) {
		if p.got[i] == p.want[i] {
			same++
		}
	}
	return 100 * same / max(len(p.got), len(p.want))
}

// sameName reports whether the headers name the same unit, of the same size.
func (p pair) sameName() bool {
	return 2*len(p.got) > len(p.want) && p.truth.naturalSize(p.got) == len(p.want) && p.truth.nameOf(p.got) == p.truth.nameOf(p.want)
}

func commonPrefix(a, b []byte) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

func abs(n int) int { return max(n, -n) }
