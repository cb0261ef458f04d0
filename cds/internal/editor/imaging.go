package editor

import (
	"image"

	"github.com/gllcds/gllcds/cds/internal/navigation"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/format/science"
)

// imageWriter makes the packets of one picture from its lines.
type imageWriter interface {
	addLine(number int, field []byte)
	close()
}

// imaging sorts recorded lines into pictures, by the rules of GLL-3-280 §3.10.5.13.1.
type imaging struct {
	*output
	writer imageWriter // nil between pictures
	format *tdm.Format
	cycle  raster.Cycle
	line   int
}

func newImaging(o *output) editor { return &imaging{output: o} }

func (m *imaging) take(r record) {
	f := r.format
	for i := range raster.Of(f).LinesPerFrame() {
		cycle, line := raster.Of(f).LineAt(r.time, i)
		// One lost line goes unnoticed. Two end the picture.
		if f != m.format || cycle != m.cycle || line > m.line+2 {
			m.close()
		}
		m.format, m.cycle, m.line = f, cycle, line
		if line < 1 || line == raster.Of(f).Lines && m.writer == nil {
			continue
		}
		if m.writer == nil {
			m.writer = m.open(r.time.Floor(sclk.MinorFrame))
		}
		if m.shows() {
			m.picture = m.book.Show(m.playing(), r.time, i)
		}
		if m.writer.addLine(line, f.Part(r.bytes, tdm.Imaging, i)); line == raster.Of(f).Lines {
			m.close()
		}
	}
}

func (m *imaging) open(t sclk.Time) imageWriter {
	if m.packets.VCID == packet.PriorityChannel {
		side := raster.Of(tdm.IM8).Lines
		return &navigator{output: m.output, time: t, pixels: image.NewGray(image.Rect(0, 0, side, side))}
	}
	return newPicture(m.output, m.commutator.Camera.Shot(m.format, m.cycle), t)
}

func (m *imaging) close() {
	if m.writer != nil {
		m.writer.close()
		m.writer = nil
	}
}

// navigator makes OPN3 or OPN4 of a recorded picture.
type navigator struct {
	*output
	time   sclk.Time
	pixels *image.Gray
}

func (n *navigator) addLine(number int, field []byte) {
	copy(n.pixels.Pix[(number-1)*n.pixels.Stride:], field)
}

func (n *navigator) close() {
	products := navigation.Search(n.pixels, n.Table.Navigation)
	areas := products.Limb
	if n.packets == packet.OPN4 {
		areas = products.Stars
	}
	for _, data := range areas {
		n.make(store.Draft{Type: n.packets, Time: n.time, Data: data})
	}
}

// housekeeping makes an SSI3 packet of each LPW frame in which a picture starts (GLL-3-280 §3.10.5.13.3).
type housekeeping struct {
	*output
	data []byte
}

var (
	newPictureSpan   = science.SSIStatus.Span("new_picture")
	pictureCountSpan = science.SSIStatus.Span("word22")
)

func newHousekeeping(o *output) editor { return &housekeeping{output: o} }

func (h *housekeeping) take(r record) {
	status := r.format.Part(r.bytes, tdm.SSIStatus, 0)
	if newPictureSpan.Get(status) != 1 {
		return
	}
	// The LPW frame lags, so the picture that it describes has begun. Without one, the camera's own count stands in.
	number := uint8(pictureCountSpan.Get(status)) % imageNumbers
	if n := len(h.Table.Pictures); n > 0 && h.Table.Pictures[n-1].SCLK == r.time {
		number = h.Table.Pictures[n-1].Number
	}
	h.data = payload.AppendSSI3(h.data[:0], r.format.Part(r.bytes, tdm.AACS, 0), status)
	h.make(store.Draft{Type: h.packets, FID: number, Time: r.time, Data: h.data})
}

func (*housekeeping) close() {}
