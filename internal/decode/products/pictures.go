package products

import (
	"encoding/binary"
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/payload"
)

// maxPicture is more data than the largest picture can take, which is about 650 kB.
const maxPicture = 1 << 20

// received is the packets of one picture, or of an unbroken part of one.
type received struct {
	kind   *packet.Type
	number uint8
	time   sclk.Time
	timed  bool
	// pieces holds SSI1's runs of consecutive data areas, or SSI2's data areas.
	pieces [][]byte
	size   int
}

// sorter finds where one picture ends and the next begins.
//
// The image number has only four bits, so after a loss it does not prove that the picture is the same.
// Each unbroken run is therefore gathered by itself, and then joined to the picture if it can belong there.
type sorter struct {
	picture, run received
	done         func(received)
}

func (s *sorter) add(set *dataset.Set) {
	r := &s.run
	if set.Gap || r.size >= maxPicture || !r.admits(set.Type, set.FID, set.Time, !set.Estimated) {
		s.endRun()
		*r = received{kind: set.Type, number: set.FID}
	}
	if !set.Estimated {
		r.time, r.timed = set.Time, true
	}
	if set.Type == packet.SSI2 || len(r.pieces) == 0 {
		r.pieces = append(r.pieces, slices.Clone(set.Data))
	} else {
		r.pieces[0] = append(r.pieces[0], set.Data...)
	}
	r.size += len(set.Data)
}

func (r *received) admits(kind *packet.Type, number uint8, t sclk.Time, timed bool) bool {
	return kind == r.kind && number == r.number && (!timed || !r.timed || t == r.time)
}

func (s *sorter) endRun() {
	p, r := &s.picture, s.run
	if r.kind == nil {
		return
	}
	s.run = received{}
	if p.size >= maxPicture || !p.admits(r.kind, r.number, r.time, r.timed) || !follows(*p, r) {
		s.endPicture()
		s.picture = r
		return
	}
	p.pieces, p.size = append(p.pieces, r.pieces...), p.size+r.size
	if r.timed {
		p.time, p.timed = r.time, true
	}
}

func (s *sorter) endPicture() {
	if s.picture.kind != nil {
		s.done(s.picture)
	}
	s.picture = received{}
}

func (s *sorter) finish() {
	s.endRun()
	s.endPicture()
}

// follows reports whether a run lies lower in the picture than all that came before it.
func follows(before, run received) bool {
	if run.kind == packet.SSI2 {
		return binary.BigEndian.Uint16(run.pieces[0]) > binary.BigEndian.Uint16(before.pieces[len(before.pieces)-1])
	}
	// The sync code can occur in data, so one slice out of order is not enough.
	earlier, later := payload.SliceNumbers(before.pieces[len(before.pieces)-1]), payload.SliceNumbers(run.pieces[0])
	if len(earlier) == 0 || len(later) == 0 {
		return true
	}
	return slices.Max(later[:min(2, len(later))]) > slices.Min(earlier[max(len(earlier)-2, 0):])
}
