package score

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/validate/sent"
)

// trait is something about a unit that a decoder may stumble over.
type trait uint8

const (
	dumped trait = 1 << iota
	spanning
	dumpEdge
	splitHeader
	overlong
	afterGap
	beforeGap
	newFormat
)

func (t trait) when(holds bool) trait {
	if holds {
		return t
	}
	return 0
}

// wrap is a place where a counter goes back to zero.
type wrap struct {
	counter       string
	before, after index
}

const (
	frameCounter = "16-bit frame number"
	vcduCounter  = "20-bit VCDU sequence number"
	psnCounter   = "7-bit packet sequence number"
	rimCounter   = "RIM in the packets' times"
)

func (t *Truth) addWrap(counter string, before, after index) {
	if before >= 0 && after > before {
		t.wraps = append(t.wraps, wrap{counter, before, after})
	}
}

// counterWatch remembers the latest packet, and the latest with a time, of each sequence counter.
type counterWatch [128]struct {
	seen, timed    bool
	latest, atTime index
	psn            packet.PSN
	time           sclk.Time
}

// notePacket describes the unit that was read last.
func (t *Truth) notePacket(watch *counterWatch, src []byte) {
	p, _ := packet.Parse(src) // it was cut by its header
	i := index(len(t.units) - 1)
	t.units[i].stream, t.units[i].kind = p.Type.VCID, uint8(p.Type.APID)
	w := &watch[p.Type.Counter().APID]
	if w.seen && p.PSN == 0 && w.psn.Next() == 0 {
		t.addWrap(psnCounter, w.latest, i)
	}
	w.seen, w.latest, w.psn = true, i, p.PSN
	if p.Timed {
		if w.timed && p.Time < w.time && p.FullTime(w.time) > w.time {
			t.addWrap(rimCounter, w.atTime, i)
		}
		w.timed, w.atTime, w.time = true, i, p.Time
	}
}

// trace works out how each unit travelled.
func (t *Truth) trace(ctx context.Context, s sent.Source) error {
	switch {
	case t.layer == layer.Frames:
		for i := range t.units {
			t.excuse(i, s.Outlook(i))
			if s.WrapsAt(i) {
				t.addWrap(frameCounter, index(i-1), index(i))
			}
		}
		return nil
	case t.layer == layer.VCDUs:
		return t.traceVCDUs(ctx, s)
	case t.layer == layer.Packets && s.VCDUs != nil:
		return t.tracePackets(ctx, s)
	}
	return nil
}

func eachVCDU(ctx context.Context, in io.Reader, visit func(i int, v *vcdu.VCDU)) error {
	in = bufio.NewReaderSize(in, 1<<16)
	var v vcdu.VCDU
	for i := 0; ; i++ {
		_, err := io.ReadFull(in, v[:])
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return fmt.Errorf("VCDU %d: %w", i, err)
		}
		visit(i, &v)
	}
}

// traceVCDUs gives each channel that had a dump a stream of its own, so that a decoder may merge it.
func (t *Truth) traceVCDUs(ctx context.Context, s sent.Source) error {
	var hadDump [vcdu.Channels]bool
	latest := slices.Repeat([]index{none}, vcdu.Channels)
	err := eachVCDU(ctx, io.NewSectionReader(t.file, 0, t.file.Size()), func(i int, v *vcdu.VCDU) {
		h, u := v.Header(), &t.units[i]
		home := h.VCID.Home()
		u.kind, u.made = uint8(h.VCID), int64(h.Sequence)
		if before := latest[home]; before != none {
			previous := t.units[before].made
			u.made = h.Sequence.Nearest(previous)
			if h.Sequence == 0 && u.made == previous+1 {
				t.addWrap(vcduCounter, before, index(i))
			}
		}
		latest[home] = index(i)
		if h.VCID != home {
			u.traits, hadDump[home] = dumped, true
		}
		t.excuse(i, s.Outlook(i/frame.VCDUs))
		if i%frame.VCDUs == 0 && s.WrapsAt(i/frame.VCDUs) {
			t.addWrap(frameCounter, index(i-1), index(i))
		}
	})
	for i := range t.units {
		u := &t.units[i]
		if home := packet.VCID(u.kind).Home(); hadDump[home] {
			u.stream = home
		} else {
			u.made = int64(i)
		}
	}
	return err
}

// packetTracer follows the packets out of their VCDUs.
type packetTracer struct {
	*Truth
	spoiled map[vcduKey]channel.Outlook
	late    map[vcduKey]bool // dumped
	latest  index            // the last packet to arrive
	onLine  []index          // and that of each channel
	// Whether a counter has wrapped since then.
	frameWrapped bool
	vcduWrapped  [vcdu.Channels]bool
}

type vcduKey struct {
	home     packet.VCID
	sequence vcdu.Sequence
}

func (t *Truth) tracePackets(ctx context.Context, s sent.Source) error {
	p := packetTracer{
		Truth: t, spoiled: map[vcduKey]channel.Outlook{}, late: map[vcduKey]bool{},
		latest: none, onLine: slices.Repeat([]index{none}, vcdu.Channels),
	}
	extractor := vcdu.NewExtractor(p.arrive)
	return eachVCDU(ctx, s.VCDUs, func(i int, v *vcdu.VCDU) {
		h := v.Header()
		key := vcduKey{h.VCID.Home(), h.Sequence}
		delete(p.spoiled, key) // the number may have been used before
		if delete(p.late, key); h.VCID != key.home {
			p.late[key] = true
		}
		if o := s.Outlook(i / frame.VCDUs); o.Chance != channel.Clear {
			p.spoiled[key] = o
		}
		p.frameWrapped = p.frameWrapped || i%frame.VCDUs == 0 && s.WrapsAt(i/frame.VCDUs)
		p.vcduWrapped[key.home] = p.vcduWrapped[key.home] || key.sequence == 0
		_ = extractor.Add(v) // what it passes over is just not traced
	})
}

func (p *packetTracer) arrive(place vcdu.Place, src []byte) {
	twins := p.equalTo(src)
	at, _ := slices.BinarySearch(twins, p.latest+1)
	if at == len(twins) {
		return
	}
	i, home := twins[at], place.VCID.Home()
	u := &p.units[i]
	u.made = place.Index*vcdu.DataSize + int64(place.Offset)

	parsed, _ := packet.Parse(src) // the extractor cut it by its header
	pieces := (place.Offset+len(src)-1)/vcdu.DataSize + 1
	late := 0
	for piece := range int64(pieces) {
		key := vcduKey{home, vcdu.Sequence(place.Index+piece) % vcdu.SequenceModulus}
		if p.late[key] {
			late++
		}
		if o, hit := p.spoiled[key]; hit && p.outlooks[u.outlook].Chance != channel.Impossible {
			p.excuse(int(i), o)
		}
	}
	u.traits = dumped.when(late > 0) | dumpEdge.when(late > 0 && late < pieces) | spanning.when(pieces > 1) | overlong.when(pieces > 2) |
		splitHeader.when(place.Offset+len(src)-len(parsed.Data) > vcdu.DataSize)

	if p.frameWrapped {
		p.addWrap(frameCounter, p.latest, i)
	}
	if p.vcduWrapped[home] {
		p.addWrap(vcduCounter, p.onLine[home], i)
	}
	p.latest, p.onLine[home] = i, i
	p.frameWrapped, p.vcduWrapped[home] = false, false
}
