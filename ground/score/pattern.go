package score

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
)

// traitCauses goes from the widest traits to those that they include.
var traitCauses = []struct {
	trait trait
	Cause
}{
	{dumped, Cause{ID: "dumped", Advice: "what was dumped to tape is lost. Channels 5 to 7 carry on 1 to 3, late and with their old sequence numbers (GLL-3-280 §3.10.4)"}},
	{spanning, Cause{ID: "spanning", Advice: "packets that span VCDUs are lost. The bytes before a VCDU's pointer end the channel's last packet"}},
	{dumpEdge, Cause{ID: "dump-edge", Advice: "packets that lie partly in a dump are lost. Channels 5 to 7 are not channels of their own: join their VCDUs to those of 1 to 3 by sequence number"}},
	{splitHeader, Cause{ID: "split-header", Advice: "packets whose header is split between two VCDUs are lost"}},
	{overlong, Cause{ID: "pointer-511", Advice: "packets that span three VCDUs are lost. Pointer 511 means that all 442 bytes carry on a packet"}},
	{afterGap, Cause{ID: "after-gap", Advice: "the first TDM frame after a gap or a cut frame is lost. When a sync code is missing, search again from just after the last one"}},
	{beforeGap, Cause{ID: "before-gap", Advice: "the last TDM frame before a gap is lost. It is whole if blank tape or KPR starts just where it ends"}},
	{newFormat, Cause{ID: "format-change", Advice: "the first frame of a new TDM format is lost. Take each frame's length from its own header"}},
}

var (
	startCause = Cause{ID: "start", Advice: "the start is lost. Go back for what arrived while finding lock"}
	endCause   = Cause{ID: "end", Advice: "the end is lost. At the end of the input, flush what the decoder still holds"}
)

// inquiry looks for what the failed units have in common.
type inquiry struct {
	*Truth
	fates []Outcome
	// open holds the units that still tell of the decoder: the channel left them clear, and no cause accounts for them.
	open   []index
	causes []Cause
}

func (s *scorer) patterns(fates []Outcome) []Cause {
	q := inquiry{Truth: s.Truth, fates: fates}
	for i, fate := range fates {
		if fate != Marginal && fate != Undecodable && (fate != Wrong || len(s.mistakes) == 0) {
			q.open = append(q.open, index(i))
		}
	}
	plainSpanLost := slices.ContainsFunc(q.open, func(i index) bool { return fates[i] == Lost && q.units[i].traits&^dumped == spanning })
	for _, c := range traitCauses {
		if c.trait == spanning && !plainSpanLost {
			continue // a narrower trait says more
		}
		q.add(c.Cause, q.blame(func(i index) bool { return q.units[i].traits&c.trait != 0 }))
	}
	if q.blameWraps() {
		return q.causes
	}
	q.blameKinds()
	// A gap at either end is telling only if it is all that is lost.
	lost := func(i index) bool { return fates[i] == Lost }
	from := slices.IndexFunc(q.open, func(i index) bool { return !lost(i) })
	to := len(q.open)
	for to > 0 && lost(q.open[to-1]) {
		to--
	}
	if from >= 0 && !slices.ContainsFunc(q.open[from:to], lost) {
		q.add(startCause, int64(from))
		q.add(endCause, int64(len(q.open)-to))
	}
	return q.causes
}

func (q *inquiry) add(c Cause, count int64) {
	if c.Count = count; count > 0 {
		q.causes = append(q.causes, c)
	}
}

// blame closes a group and counts its losses, if nearly all of it is lost and most other units are not.
func (q *inquiry) blame(member func(index) bool) int64 {
	var inside, outside struct{ size, lost int64 }
	for _, i := range q.open {
		side := &outside
		if member(i) {
			side = &inside
		}
		if side.size++; q.fates[i] == Lost {
			side.lost++
		}
	}
	if inside.lost == 0 || 10*inside.lost < 9*inside.size || 2*outside.lost >= outside.size {
		return 0
	}
	q.open = slices.DeleteFunc(q.open, member)
	return inside.lost
}

// blameKinds looks for packet types or channels that are lost as a whole.
func (q *inquiry) blameKinds() {
	const few = 3 // fewer may all be lost by chance
	var population [128]int
	for _, i := range q.open {
		population[q.units[i].kind]++
	}
	var names []string
	var total int64
	for kind, n := range population {
		if n < few {
			continue
		}
		if lost := q.blame(func(i index) bool { return int(q.units[i].kind) == kind }); lost > 0 {
			name := fmt.Sprintf("channel %d", kind)
			switch q.layer {
			case layer.Packets:
				name = packet.APID(kind).Type().String()
			case layer.TDM:
				name = tdm.Formats[kind].Name
			}
			names, total = append(names, name), total+lost
		}
	}
	q.add(Cause{ID: "kind", Advice: fmt.Sprintf("the %ss of %s are lost, while most others arrive", q.layer.Noun(), strings.Join(names, ", "))}, total)
}

// blameWraps blames a counter if, at most of its wraps, one side is right and the other is not.
func (q *inquiry) blameWraps() bool {
	known := len(q.causes)
	for _, counter := range []string{frameCounter, vcduCounter, psnCounter, rimCounter} {
		var broken, crossed int64
		for _, w := range q.wraps {
			atDump := (q.units[w.before].traits^q.units[w.after].traits)&dumped != 0 // which is trouble enough
			if w.counter != counter || atDump || !q.isOpen(w.before) || !q.isOpen(w.after) {
				continue
			}
			if before, after := q.fates[w.before] == Right, q.fates[w.after] == Right; before != after {
				broken++
			} else if before {
				crossed++
			}
		}
		if broken > crossed {
			q.add(Cause{ID: "counter-wrap", Advice: "the trouble lies where the " + counter + " wraps to 0. Compare counts modulo their width"}, broken)
		}
	}
	return len(q.causes) > known
}

func (q *inquiry) isOpen(i index) bool {
	_, found := slices.BinarySearch(q.open, i)
	return found
}
