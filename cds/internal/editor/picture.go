package editor

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"image"
	"slices"

	"github.com/gllcds/gllcds/cds/internal/commutator"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// imageNumbers is the count at which the image number wraps.
const imageNumbers = 16

// picture makes SSI1 or SSI2 of one picture, and tells the observers once its packets have settled.
type picture struct {
	*output
	told   trace.Picture
	listed int // its place in the entry's list
	shot   *commutator.Shot
	ssi1   *payload.SSI1Writer // nil for SSI2
	ssi2   []byte

	lines   []int
	fields  [][]byte        // the tape's own bytes of those lines
	coded   image.Rectangle // in the lines as they were read
	areas   [][]byte        // nil where a packet was not sent
	pending int
	closed  bool
}

func newPicture(o *output, shot *commutator.Shot, t sclk.Time) *picture {
	f := shot.Format
	o.pictures++
	o.shown[shot] = true
	p := &picture{output: o, shot: shot, listed: len(o.Table.Pictures)}
	p.told = trace.Picture{Complete: true, Source: p.source, Picture: manifest.Picture{
		Index: o.pictures, Number: uint8((o.pictures - 1) % imageNumbers), SCLK: t,
		Type: o.packets.Name, Format: f.Name, Samples: raster.Of(f).Samples,
	}}
	o.Table.Pictures = append(o.Table.Pictures, p.told.Picture)
	if o.packets == packet.SSI1 {
		p.ssi1 = payload.NewSSI1Writer(o.Table.ImageCoding, raster.Of(f).Samples, t, p.send)
	}
	return p
}

func (p *picture) addLine(number int, field []byte) {
	p.lines, p.fields = append(p.lines, number), append(p.fields, field)
	if p.ssi1 != nil {
		p.ssi1.AddLine(field)
		return
	}
	p.ssi2 = payload.AppendSSI2(p.ssi2[:0], number, field)
	p.send(p.told.SCLK, len(p.lines) == 1, p.ssi2)
}

func (p *picture) send(t sclk.Time, first bool, data []byte) {
	d := store.Draft{Type: p.packets, FID: p.told.Number, Time: t, First: first, Data: data}
	if p.journal.Picture != nil {
		i := len(p.areas)
		p.areas = append(p.areas, slices.Clone(data))
		p.told.Bytes += len(data)
		p.pending++
		d.Settled = func(settled *trace.Packet) {
			p.told.Complete = p.told.Complete && settled.Heard
			if p.pending--; settled.Fate == trace.Sent {
				p.told.Arrived = settled.Settled
			} else {
				p.areas[i] = nil
			}
			p.tell()
		}
	}
	p.make(d)
}

func (p *picture) close() {
	p.told.Lines, p.Table.Pictures[p.listed].Lines = len(p.lines), len(p.lines)
	p.coded = image.Rect(0, 0, p.told.Samples, p.lines[len(p.lines)-1])
	if p.ssi1 != nil {
		p.ssi1.Close()
		lines, samples := p.ssi1.Size()
		if p.coded = image.Rect(0, 0, samples, lines); p.Table.Crop != nil {
			p.coded = p.coded.Add(image.Pt(p.Table.Crop.Sample-1, p.Table.Crop.Line-1).Div(ict.Side).Mul(ict.Side))
		}
	}
	p.closed = true
	p.tell()
}

func (p *picture) tell() {
	if !p.closed || p.pending > 0 || p.journal.Picture == nil {
		return
	}
	key := sha256.New()
	coding, _ := json.Marshal(p.Table.ImageCoding) // numbers alone cannot fail
	fmt.Fprint(key, p.shot.Key, p.told.Format, string(coding), p.lines)
	for _, area := range p.areas {
		if key.Write(area); area != nil {
			p.told.Sent = p.sent
		}
	}
	p.told.Key = fmt.Sprintf("%x", key.Sum(nil))
	p.told.Pixels, p.told.Original = p.coded.Dx()*p.coded.Dy(), p.original
	if p.told.Pixels == 0 {
		p.told.Complete, p.told.Type, p.told.Original = false, "", nil
	}
	p.journal.Picture(p.told)
}

// source returns what the camera saw. Where the tape gave all of that, it need not be drawn or read again.
func (p *picture) source() *image.Gray {
	side := raster.Of(tdm.IM8).Lines
	if r := raster.Of(p.shot.Format); r.BARC || r.Samples != side || len(p.fields) != side {
		return p.shot.Pixels()
	}
	return &image.Gray{Pix: slices.Concat(p.fields...), Stride: side, Rect: image.Rect(0, 0, side, side)}
}

func (p *picture) original() *image.Gray {
	source, line := p.source(), make([]byte, p.told.Samples)
	out := image.NewGray(image.Rectangle{Max: p.coded.Size()})
	for y, number := range p.lines {
		if p.ssi1 == nil {
			y = number - 1 // SSI2 numbers its lines
		}
		if y >= p.coded.Min.Y && y < p.coded.Max.Y {
			p.shot.Line(line, source, number)
			copy(out.Pix[(y-p.coded.Min.Y)*out.Stride:], line[p.coded.Min.X:p.coded.Max.X])
		}
	}
	return out
}

// sent decodes the packets that arrived. The decoders return what they can along with any error.
func (p *picture) sent() *image.Gray {
	if p.ssi1 == nil {
		out, _ := payload.RecoverSSI2(slices.DeleteFunc(slices.Clone(p.areas), func(area []byte) bool { return area == nil }))
		return out
	}
	var runs [][]byte
	for i, area := range p.areas {
		if area == nil {
			continue
		}
		if i == 0 || p.areas[i-1] == nil {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], area...)
	}
	out, _, _ := payload.RecoverSSI1(p.Table.ImageCoding, p.told.Lines, p.told.Samples, runs)
	return out
}

// Finish tells of the pictures that were taken but never played back, and returns the count of all.
func (e *Editors) Finish() int {
	for _, shot := range e.commutator.Camera.Shots {
		if e.shown[shot] {
			continue
		}
		e.pictures++
		if e.journal.Picture != nil {
			e.journal.Picture(trace.Picture{
				Picture: manifest.Picture{Index: e.pictures, SCLK: shot.Time, Format: shot.Format.Name},
				Key:     shot.Key, Source: shot.Pixels,
			})
		}
	}
	return e.pictures
}
