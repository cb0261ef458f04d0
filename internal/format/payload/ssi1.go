package payload

import (
	"encoding/binary"
	"image"

	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
)

// The limits of SSI1, in blocks (GLL-3-280 §3.10.5.13.1).
const (
	maxBlocks   = 100 // either way
	truthBlocks = 12
)

// A slice opens with a zero, the 24-bit sync code 24AAABh and its seven-bit number (GLL-3-280 §3.10.5.13.1.1).
const (
	sliceSync       = 0x24AAAB << 7
	sliceHeaderSize = 4
)

// geometry is an ImageCoding in blocks of the picture as it was received.
type geometry struct {
	crop     image.Rectangle
	lossless image.Rectangle
}

// blockOf returns the block that holds a pixel.
func blockOf(p command.Point) image.Point { return image.Pt((p.Sample-1)>>3, (p.Line-1)>>3) }

func newGeometry(c command.ImageCoding, samples int) geometry {
	g := geometry{crop: image.Rect(0, 0, min(max(samples, 0)/ict.Side, maxBlocks), maxBlocks)}
	if w := c.Crop; w != nil {
		last := blockOf(command.Point{Line: w.Line + w.Lines - 1, Sample: w.Sample + w.Samples - 1})
		g.crop = g.crop.Intersect(image.Rectangle{Min: blockOf(w.Point), Max: last.Add(image.Pt(1, 1))})
	}
	switch {
	case c.Lossless:
		g.lossless = g.crop
	case c.TruthWindow != nil:
		g.lossless = image.Rect(0, 0, truthBlocks, truthBlocks).Add(blockOf(*c.TruthWindow))
	}
	return g
}

// span returns the lossless blocks of a slice. Slices are numbered from the top of the crop.
func (g geometry) span(slice int) ict.Span {
	if y := g.crop.Min.Y + slice; y < g.lossless.Min.Y || y >= g.lossless.Max.Y {
		return ict.Span{}
	}
	return ict.Span{From: g.lossless.Min.X - g.crop.Min.X, To: g.lossless.Max.X - g.crop.Min.X}
}

func (g geometry) width() int { return ict.Side * g.crop.Dx() }

func newCoder(c command.ImageCoding) (*ict.Coder, error) {
	if c.Lossless {
		return ict.NewCoder(1)
	}
	return ict.NewCoder(c.Q)
}

// SSI1Writer compresses one picture into the data areas of SSI1. Every packet has the picture's time.
type SSI1Writer struct {
	geometry
	coder *ict.Coder
	at    sclk.Time
	emit  Emit

	received, slices int
	pixels           []byte // the lines of the slice under way
	data             []byte // coded and not yet sent
	sentAny          bool
}

// NewSSI1Writer returns a writer for a picture whose lines have the given length.
// It panics if c needs a Q and has none from 1 to 255.
func NewSSI1Writer(c command.ImageCoding, samples int, at sclk.Time, emit Emit) *SSI1Writer {
	coder, err := newCoder(c)
	if err != nil {
		panic(err)
	}
	g := newGeometry(c, samples)
	return &SSI1Writer{geometry: g, coder: coder, at: at, emit: emit, pixels: make([]byte, 0, ict.Side*g.width())}
}

// AddLine takes the next line received.
func (w *SSI1Writer) AddLine(pixels []byte) {
	y := w.received / ict.Side
	w.received++
	if y < w.crop.Min.Y || y >= w.crop.Max.Y || w.crop.Empty() {
		return
	}
	w.pixels = append(w.pixels, pixels[ict.Side*w.crop.Min.X:ict.Side*w.crop.Max.X]...)
	if w.received%ict.Side != 0 {
		return
	}
	// A packet ends early rather than split a slice's header.
	if len(w.data)+sliceHeaderSize > packet.MaxData {
		w.Close()
	}
	w.data = binary.BigEndian.AppendUint32(w.data, sliceSync|uint32(w.slices))
	w.data = w.coder.AppendSlice(w.data, w.pixels, w.span(w.slices))
	w.pixels = w.pixels[:0]
	w.slices++

	rest := w.data
	for ; len(rest) >= packet.MaxData; rest = rest[packet.MaxData:] {
		w.send(rest[:packet.MaxData])
	}
	w.data = append(w.data[:0], rest...)
}

// Close sends the last packet. Lines that do not complete a slice are discarded.
func (w *SSI1Writer) Close() {
	if len(w.data) > 0 {
		w.send(w.data)
		w.data = w.data[:0]
	}
}

// Size returns the size of what has been coded, in pixels.
func (w *SSI1Writer) Size() (lines, samples int) {
	if w.slices == 0 {
		return 0, 0
	}
	return ict.Side * w.slices, w.width()
}

func (w *SSI1Writer) send(data []byte) {
	w.emit(w.at, !w.sentAny, data)
	w.sentAny = true
}
