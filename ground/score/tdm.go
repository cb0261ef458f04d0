package score

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/channel"
)

// The units of TDM are its whole frames. What lies between them (KPR, LMF, blank tape
// and the frames that were cut) is a gap, which a decoder may keep or drop.

var (
	tdmSync = binary.BigEndian.AppendUint32(nil, tdm.Sync)

	unproven = channel.Outlook{Chance: channel.Damaged, Cause: "nothing after it shows that it is whole"}

	cutFrame = mistake{id: "cut-frame", advice: "a frame was cut by a change of mode, and what followed is passed on as its end. Keep a frame only if what follows shows where it ends"}
	slipped  = mistake{id: "slipped", advice: "the bits slipped or turned over inside the frame. Drop a frame if the next sync code is not where and as it should be"}
)

// readTDM finds the whole frames in the stream.
func (t *Truth) readTDM(ctx context.Context, breaks []int64) error {
	t.onlyENG = true
	for frames := tdm.NewReader(io.NewSectionReader(t.file, 0, t.file.Size())); ; {
		f, err := frames.Next()
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return ignoreEOF(err)
		}
		next, _ := slices.BinarySearch(breaks, f.Offset+1)
		if f.Truncated() || next < len(breaks) && breaks[next] < f.Offset+int64(len(f.Bytes)) {
			continue
		}
		if err := t.addUnit(f.Offset, f.Bytes); err != nil {
			return err
		}
		i := index(len(t.units) - 1)
		u := &t.units[i]
		u.kind, t.onlyENG = uint8(slices.Index(tdm.Formats, f.Format)), t.onlyENG && f.Format == tdm.ENG
		if f.Doubtful {
			t.excuse(int(i), unproven)
		}
		if i > 0 {
			gap := t.gapBefore(i) > 0
			t.units[i-1].traits |= beforeGap.when(gap)
			u.traits = afterGap.when(gap) | newFormat.when(!gap && u.kind != t.units[i-1].kind)
		}
	}
}

// tdmFormat returns the format of the frame that src starts with, or nil.
func (t *Truth) tdmFormat(src []byte) *tdm.Format {
	if !bytes.HasPrefix(src, tdmSync) { // spares building an error for every byte of noise
		return nil
	}
	_, f, _ := tdm.ParseHeader(src)
	if f != nil && t.onlyENG {
		return tdm.ENG // the headers of the IUS connector's frames name another
	}
	return f
}

// gapBefore returns the bytes between a unit, or the end, and the unit before it.
func (t *Truth) gapBefore(i index) int64 {
	end := t.file.Size()
	if int(i) < len(t.units) {
		end = t.units[i].offset
	}
	if i == 0 {
		return end
	}
	return end - t.units[i-1].offset - int64(t.size(i-1))
}

func (t *Truth) precedesGap(i index) bool { return t.layer == layer.TDM && t.gapBefore(i+1) > 0 }

// passGap takes what the output keeps of the gap before the unit that is due, and of any
// damaged units after it. If those bytes pose as frames, it returns their offset.
func (c *cutter) passGap(due index) (posing *int64, err error) {
	t, start := c.truth, c.offset
	gap := t.gapBefore(due)
	room, damaged := gap, false
	for i := due; int(i) < len(t.units) && t.outlooks[t.units[i].outlook].Cause != "" && room < maxRoom; i++ {
		room, damaged = room+int64(t.size(i))+t.gapBefore(i+1), true
	}
	if room == 0 {
		return nil, nil
	}
	ahead, err := c.in.Peek(lookahead)
	if err = ignoreEOF(err); err != nil {
		return nil, err
	}
	size := t.naturalSize(ahead)
	if size == 0 && due > 0 {
		size = t.size(due - 1)
	}
	// A frame that was cut may be sent whole later, and must not be taken for that one.
	if due > 0 && gap > 0 {
		sent := make([]byte, min(gap+tdm.HeaderSize, lookahead))
		n, _ := t.file.ReadAt(sent, t.units[due-1].offset+int64(t.size(due-1))) // it ends early at the end
		if bytes.HasPrefix(ahead, sent[:n]) {
			c.take(ahead, int(min(gap, int64(n))))
		}
	}
	for ; c.offset-start < room+slack; c.take(ahead, 1) {
		if ahead, err = c.in.Peek(lookahead); ignoreEOF(err) != nil {
			return nil, err
		}
		if c.starts(ahead, 0) {
			break
		}
	}
	kept := c.offset - start
	if !damaged && kept > 0 && kept != gap && size > 0 && kept%int64(size) == 0 {
		return &start, nil
	}
	c.fillBytes += kept
	return nil, nil
}

// maxRoom bounds the search ahead for damaged units. It is far more than a decoder needs to find its place.
const maxRoom = 1 << 16

// judgeDamaged decides on a wrong piece whose unit the channel has hit. Its result is Wrong if there is no excuse.
func (s *scorer) judgeDamaged(match pair, m *mistake) Outcome {
	outlook := s.outlooks[s.units[match.index].outlook]
	switch {
	case outlook.Cause == "" || outlook == unproven:
		return Wrong
	case len(match.got) != len(match.want) && (m == nil || m.id == "cut-short" || m.id == "one-byte-short" || m.id == "one-byte-long" || m.id == "shifted"):
		return Undecodable // it does not pose as a frame
	case outlook.Chance != channel.Impossible && (m == nil || m.id == "sync-differs"):
		return Noisy
	}
	return Wrong
}
