package products

import (
	"fmt"
	"image"
	"runtime"
	"slices"

	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/decode/decom"
	"github.com/gllcds/gllcds/internal/files/greypng"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// imageNumbers is the count at which a packet's image number wraps.
const imageNumbers = 16

// planned is a picture as the playback table foretells it.
type planned struct {
	manifest.Picture
	coding command.ImageCoding
}

// imageWriter decompresses pictures, several at a time, and writes them in order.
type imageWriter struct {
	files      *files
	warn       func(error)
	png, vicar bool // the files to write

	table   []planned // those still to come
	index   int       // of the last picture
	number  uint8     // its image number
	pending []chan developed

	written, guessed int
}

type developed struct {
	label
	picture *image.Gray // nil if there is none to write
	fault   error

	name       string // without its extension
	png, vicar []byte
}

func newImageWriter(fs *files, tables []manifest.Playback, warn func(error)) *imageWriter {
	w := &imageWriter{files: fs, warn: warn, number: imageNumbers - 1}
	for _, entry := range tables {
		for _, p := range entry.Pictures {
			w.table = append(w.table, planned{p, entry.ImageCoding})
		}
	}
	slices.SortStableFunc(w.table, func(a, b planned) int { return a.Index - b.Index })
	return w
}

func (w *imageWriter) add(r received) {
	plan := w.identify(r)
	w.start(func() developed { return develop(r, plan, w.vicar) })
}

// addRecorded takes a picture from TDM frames. Those follow all that playback sent or was to send.
func (w *imageWriter) addRecorded(p decom.Picture) {
	if n := len(w.table); n > 0 {
		w.index, w.table = max(w.index, w.table[n-1].Index), nil
	}
	w.index++
	w.start(func() developed {
		d := developed{picture: p.Pixels, label: label{time: &p.Time, format: p.Format.Name, encoding: "NONE", arrived: p.Arrived}}
		if raster.Of(p.Format).BARC {
			d.encoding = "BARC"
		}
		if p.Missing > 0 {
			d.fault = missingLines(p.Missing, p.Pixels.Rect.Dy())
		}
		return d
	})
}

// start makes the picture of the present index in the background.
func (w *imageWriter) start(work func() developed) {
	name, result := fmt.Sprintf("images/%04d", w.index), make(chan developed, 1)
	go func() {
		d := work()
		if d.name = name; d.picture != nil && w.png {
			d.png = greypng.Encode(d.picture)
		}
		if d.picture != nil && w.vicar {
			d.vicar = d.file(d.picture)
		}
		result <- d
	}()
	w.pending = append(w.pending, result)
	w.collect(runtime.GOMAXPROCS(0))
}

func missingLines(missing, of int) error {
	return fmt.Errorf("%d of its %d lines did not arrive", missing, of)
}

// identify moves on to the picture's index, and returns its entry in the playback table if it has one.
func (w *imageWriter) identify(r received) *planned {
	const shortClock = sclk.RIM << 20
	i := slices.IndexFunc(w.table, func(p planned) bool {
		return p.Index > w.index && p.Type == r.kind.Name && p.Number == r.number && (!r.timed || p.SCLK.Sub(r.time)%shortClock == 0)
	})
	// Pictures that were lost whole keep their places.
	step := int(r.number-w.number-1)%imageNumbers + 1
	w.number = r.number
	if i < 0 {
		w.index += step
		return nil
	}
	p := &w.table[i]
	w.index, w.table = p.Index, w.table[i+1:]
	return p
}

// collect writes pictures until no more than keep are under way.
func (w *imageWriter) collect(keep int) {
	for ; len(w.pending) > keep; w.pending = w.pending[1:] {
		d := <-w.pending[0]
		if d.fault != nil {
			w.warn(fmt.Errorf("%s.png: %w", d.name, d.fault))
		}
		if d.png != nil {
			w.files.put(d.name+".png", d.png)
		}
		if d.vicar != nil {
			w.files.put(d.name+".vic", d.vicar)
		}
		if d.picture != nil {
			w.written++
		}
		if d.guessed {
			w.guessed++
		}
	}
}

func develop(r received, plan *planned, labelled bool) (d developed) {
	var lines int
	if plan != nil {
		d.time, d.format, lines = &plan.SCLK, plan.Format, plan.Lines
	} else if r.timed {
		d.time = &r.time
	}
	switch {
	case r.kind == packet.SSI2:
		if d.picture, d.fault = payload.RecoverSSI2(r.pieces); d.fault == nil && len(r.pieces) < lines {
			d.fault = missingLines(lines-len(r.pieces), lines)
		}
		if d.encoding = "BARC"; labelled {
			d.arrived = linesOfSSI2(r.pieces, max(lines, d.picture.Rect.Dy()))
		}
	case plan != nil:
		d.recoverSSI1(plan.coding, lines, plan.Samples, r.pieces)
	default:
		coding, samples := payload.InferSSI1(r.pieces)
		d.recoverSSI1(coding, 0, samples, r.pieces)
		d.guessed = !coding.Lossless && samples > 0
	}
	if d.picture != nil && d.picture.Rect.Empty() {
		d.picture, d.fault = nil, fmt.Errorf("not written, as nothing of a picture can be read in its %d bytes", r.size)
	}
	return d
}

func (d *developed) recoverSSI1(c command.ImageCoding, lines, samples int, runs [][]byte) {
	if d.encoding = "HUFFMAN"; !c.Lossless {
		d.encoding, d.q = "INTEGER COSINE TRANSFORM", c.Q
	}
	var bySlice []int
	d.picture, bySlice, d.fault = payload.RecoverSlices(c, lines, samples, runs)
	missing := 0
	for _, n := range bySlice {
		missing, d.arrived = missing+n, append(d.arrived, slices.Repeat([]bool{n == 0}, ict.Side)...)
	}
	if missing > 0 {
		d.fault = fmt.Errorf("%d blocks did not arrive, and are black", missing)
	}
}
