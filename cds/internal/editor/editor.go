// Package editor turns TDM frames into the packets of playback and of rate change
// coverage: it picks fields, edits and compresses them (GLL-3-280 §3.10.6.2, §3.10.6.3).
package editor

import (
	"math"
	"slices"

	"github.com/gllcds/gllcds/cds/internal/account"
	"github.com/gllcds/gllcds/cds/internal/commutator"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Editors is what the entries of the playback table share.
type Editors struct {
	journal    *trace.Journal
	store      *store.Store
	commutator *commutator.Commutator
	book       *account.Book
	pictures   int
	shown      map[*commutator.Shot]bool
}

// New returns editors that put their packets into s.
func New(j *trace.Journal, s *store.Store, c *commutator.Commutator, b *account.Book) *Editors {
	return &Editors{journal: j, store: s, commutator: c, book: b, shown: map[*commutator.Shot]bool{}}
}

// record is a frame with its header read.
type record struct {
	format *tdm.Format
	header tdm.Header
	time   sclk.Time
	bytes  []byte
}

// editor makes the packets of one type.
type editor interface {
	take(r record)
	close()
}

// byField picks the editor of a packet type. A field that is not here is cut into plain data sets.
var byField = map[tdm.Content]func(*output) editor{
	tdm.NIMS:      newNIMS,
	tdm.PWSHigh:   newWaveform,
	tdm.BurstSet:  newBursts,
	tdm.Imaging:   newImaging,
	tdm.SSIStatus: newHousekeeping,
}

// output is where an editor puts its packets.
type output struct {
	*Entry
	packets *packet.Type
	editor  editor
	made    bool
	picture *trace.Delivery // of the one under way, if the packets are pictures
}

func (o *output) make(d store.Draft) {
	o.made, d.Playback, d.Accounts = true, &o.Tally, [2]*trace.Delivery{o.book.Follow(o.playing(), d.Time), o.picture}
	o.store.Make(d)
}

func (o *output) playing() account.Playing {
	return account.Playing{Entry: o.number, Kind: o.packets.Counter().Name}
}

// Entry is an entry of the playback table at work.
type Entry struct {
	*Editors
	Table    manifest.Playback
	Tally    store.Playback
	From, To sclk.Time

	number   int
	outputs  []*output
	embedded ontape.Assembler
}

// Open starts the entry of a given number for a playback command.
func (e *Editors) Open(number int, c command.Command, p command.Playback) *Entry {
	entry := &Entry{
		Editors: e, number: number, Table: manifest.Playback{SCLK: c.At, Playback: p},
		From: math.MinInt64, To: c.At, embedded: ontape.Assembler{Content: tdm.EmbeddedLPW},
	}
	if p.From != nil {
		entry.From = *p.From
	}
	if p.To != nil {
		entry.To = *p.To
	}
	for _, name := range p.Packets {
		t := name.Type()
		if t == nil {
			continue // dumped VCDUs need no editor
		}
		o := &output{Entry: entry, packets: t}
		newEditor, ok := byField[t.Field]
		if !ok {
			newEditor = newSets
		}
		o.editor = newEditor(o)
		entry.outputs = append(entry.outputs, o)
	}
	return entry
}

// Wants reports whether the entry makes anything of a format.
func (e *Entry) Wants(f *tdm.Format) bool {
	return slices.ContainsFunc(e.outputs, func(o *output) bool { return o.packets.PlaysFrom(f) })
}

// Shows reports whether the entry sends the pictures of a format.
func (e *Entry) Shows(f *tdm.Format) bool {
	return slices.ContainsFunc(e.outputs, func(o *output) bool { return o.shows() && o.packets.PlaysFrom(f) })
}

func (o *output) shows() bool { return o.packets == packet.SSI1 || o.packets == packet.SSI2 }

// Overrun returns how far past To frames must be read, because they embed earlier data.
func (e *Entry) Overrun() sclk.Duration {
	if e.Wants(tdm.LPW) {
		return commutator.Lead(tdm.IM8)
	}
	return 0
}

// Take edits a frame from the tape. near restores the bits that its clock lacks after a wrap.
func (e *Entry) Take(frame []byte, near sclk.Time) {
	r, ok := read(frame, near)
	if !ok {
		return
	}
	e.offer(r)
	if r.format.Has(tdm.EmbeddedLPW) {
		if _, lpw := e.embedded.Add(r.format, r.time, frame); lpw != nil {
			e.Take(lpw, near)
		}
	}
}

func read(frame []byte, near sclk.Time) (record, bool) {
	h, f, err := tdm.ParseHeader(frame)
	return record{f, h, h.Clock.Time().Nearest(near, sclk.RIMModulus*sclk.RIM), frame}, err == nil
}

func (e *Entry) offer(r record) {
	if r.time < e.From || r.time >= e.To {
		return
	}
	for _, o := range e.outputs {
		if slices.Contains(o.packets.From, r.format) {
			o.editor.take(r)
		}
	}
}

// Close sends the part-filled packets, and names the types of which nothing was found.
func (e *Entry) Close() (missing []packet.Name) {
	for _, o := range e.outputs {
		if o.editor.close(); !o.made {
			missing = append(missing, o.packets.Name)
		}
	}
	return missing
}
