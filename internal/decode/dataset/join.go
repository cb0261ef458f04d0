package dataset

import (
	"errors"
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
)

// A joiner gathers the packets over which a data set is spread.
type joiner interface {
	add(r *Reader, u unit)
	// flush yields what can be had from the packets so far.
	flush(r *Reader)
}

// stripJoiner joins and decompresses the packets of PWL1 or PWL2 (GLL-3-280 §3.10.5.12.1).
type stripJoiner struct {
	first  unit
	coded  []byte // of the strip under way
	lost   int    // strips that did not come whole since the last that did
	pixels []byte
}

func (j *stripJoiner) add(r *Reader, u unit) {
	continues := u.fid&science.Continuation != 0
	if u.gap || !continues && len(j.coded) > 0 {
		j.coded, j.lost = j.coded[:0], max(j.lost+u.lost, 1)
	}
	switch {
	case !continues:
		j.first = u
	case len(j.coded) == 0:
		return
	case u.timed && !j.first.timed:
		j.first.timed, j.first.periodic, j.first.time = true, u.periodic, u.time
	}
	j.coded = append(j.coded, u.data...)

	var strip science.PWSStrip
	err := payload.ParseStrip(&strip, j.coded, j.first.fid)
	if errors.Is(err, payload.ErrTruncated) && len(u.data) == packet.MaxData {
		return
	}
	whole := j.first
	whole.sent, j.coded = len(j.coded), j.coded[:0]
	if err != nil {
		r.passOver(u.kind, u.psn, err)
		j.lost++
		return
	}
	j.pixels = j.pixels[:0]
	for i := range strip {
		j.pixels = append(j.pixels, strip[i][:]...)
	}
	// The two types take turns, so each loss of this one most likely took one of the other.
	whole.data, whole.lost, j.lost = j.pixels, 2*j.lost, 0
	if r.lastStrip == u.kind {
		whole.lost++
	}
	whole.gap, r.lastStrip = whole.lost > 0, u.kind
	r.unit = whole
	r.strips.add(r, &r.unit)
}

func (*stripJoiner) flush(*Reader) {} // part of a strip cannot be told from a corrupt one

// sumParts is how many packets a sum takes. The PSN gives each its place (GLL-3-280 §3.10.5.6.1).
const sumParts = 8

// sumJoiner joins the eighths of UVS1 or EUV1. The first has the sum's start and the last its end.
type sumJoiner struct {
	set        Set
	open       bool
	place      int // of the last part
	start, end bool
	length     sclk.Duration // of the last sum that had both
}

func (j *sumJoiner) add(r *Reader, u unit) {
	place := int(u.psn % sumParts)
	if place != j.place+1+u.lost || u.gap && u.lost == 0 {
		j.flush(r)
	}
	if !j.open {
		data := slices.Grow(j.set.Data[:0], sumParts*len(u.data))[:sumParts*len(u.data)]
		clear(data)
		guess := u.clock.Add(-j.length)
		j.set, j.open, j.start, j.end = *r.start(&u), true, false, false
		j.set.Data, j.set.Time, j.set.Missing = data, guess, 1<<sumParts-1
	}
	copy(j.set.Data[place*len(u.data):], u.data)
	j.set.Estimated = j.set.Estimated || u.suspect
	j.set.Missing &^= 1 << place
	switch j.place = place; {
	case u.timed && place == sumParts-1:
		j.set.End, j.end = u.time, true
		j.flush(r)
	case u.timed:
		j.set.Time, j.start = u.time, true
	}
}

func (j *sumJoiner) flush(r *Reader) {
	if !j.open {
		return
	}
	switch s := &j.set; {
	case j.start && j.end:
		j.length = s.End.Sub(s.Time)
	case j.end:
		s.Time, s.Estimated = s.End.Add(-j.length), true
	default:
		s.End, s.Estimated = s.Time.Add(j.length), true
	}
	j.open = false
	r.yield(&j.set)
}

// limbJoiner joins one picture's OPN1 or OPN3 packets, which cut the stream of sets wherever they are full.
type limbJoiner struct {
	units []unit
	data  []byte
}

// maxLimbPackets is the most that one picture has (GLL-3-280 §3.10.5.14.1).
const maxLimbPackets = 6

func (j *limbJoiner) add(r *Reader, u unit) {
	if len(j.units) > 0 && (u.gap || u.time != j.units[0].time) {
		j.flush(r)
	}
	j.units, j.data = append(j.units, u), append(j.data, u.data...)
	if u.sent < packet.MaxData || len(j.units) == maxLimbPackets {
		j.flush(r)
	}
}

func (j *limbJoiner) flush(r *Reader) {
	if len(j.units) == 0 {
		return
	}
	units, data, size := j.units, j.data, payload.LimbSetLayout.Bytes()
	j.units, j.data = j.units[:0], j.data[:0]
	at := 0
	switch {
	case units[len(units)-1].sent < packet.MaxData: // the stream ends with a whole set
		at = len(data) % size
	case units[0].gap && len(units) < maxLimbPackets:
		r.passOver(units[0].kind, units[0].psn, errors.New("losses on both sides hide where its sets start"))
		return
	}
	for ; at+size <= len(data); at += size {
		s := r.start(&units[at/packet.MaxData])
		s.Index, s.Data = at%packet.MaxData/size, data[at:at+size]
		s.Gap = s.Gap && s.Index == 0
		r.yield(s)
	}
}
