// Package editor turns TDM frames into the packets of playback and of rate change
// coverage: it picks fields, edits and compresses them (GLL-3-280 §3.10.6.2, §3.10.6.3).
package editor

import (
	"math"
	"slices"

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
	pictures   int
	shown      map[*commutator.Shot]bool
}

// New returns editors that put their packets into s.
func New(j *trace.Journal, s *store.Store, c *commutator.Commutator) *Editors {
	return &Editors{journal: j, store: s, commutator: c, shown: map[*commutator.Shot]bool{}}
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
}

func (o *output) make(d store.Draft) {
	o.made, d.Playback = true, &o.Tally
	o.store.Make(d)
}

// Entry is an entry of the playback table at work.
type Entry struct {
	*Editors
	Table    manifest.Playback
	Tally    store.Playback
	From, To sclk.Time

	outputs  []*output
	embedded ontape.Assembler
}

// Open starts an entry for a playback command.
func (e *Editors) Open(c command.Command, p command.Playback) *Entry {
	entry := &Entry{
		Editors: e, Table: manifest.Playback{SCLK: c.At, Playback: p},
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
