package decom

import (
	"image"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/raster"
)

// Picture is one cycle of the camera, at the full size of its format. Its pixels are the caller's to keep.
type Picture struct {
	Pixels  *image.Gray
	Missing int    // lines, which are black
	Arrived []bool // by line
	Format  *tdm.Format
	Time    sclk.Time // of line 1
}

// camera sorts lines into pictures. Only the clock tells which line of which picture a field holds (GLL-3-280 §3.1.3).
type camera struct {
	done func(Picture)

	open   Picture // without pixels between pictures
	timing *raster.Timing
	cycle  raster.Cycle
	line   int
	pixels []byte
}

func (c *camera) take(f tdm.Frame) {
	timing := raster.Of(f.Format)
	for i := range f.Format.Parts(tdm.Imaging) {
		cycle, line := timing.LineAt(f.Header.Clock.Time(), i)
		if timing != c.timing || cycle != c.cycle || line <= c.line {
			if f.Estimated {
				return // a wrong clock must not break a picture in two
			}
			c.finish()
		} else if f.Estimated && line != c.line+1 {
			return
		}
		c.timing, c.cycle, c.line = timing, cycle, line
		// A last line alone has lagged over from a cycle that was not read out.
		if line >= 1 && (line < timing.Lines || c.open.Pixels != nil) {
			c.addLine(f.Format.Part(f.Bytes, tdm.Imaging, i))
		}
	}
}

func (c *camera) addLine(field []byte) {
	if c.open.Pixels == nil {
		c.open = Picture{
			Pixels: image.NewGray(image.Rect(0, 0, c.timing.Samples, c.timing.Lines)), Missing: c.timing.Lines,
			Arrived: make([]bool, c.timing.Lines), Format: c.timing.Format, Time: c.timing.FirstLineTime(c.cycle),
		}
	}
	if c.timing.BARC {
		var err error
		if c.pixels, err = barc.Decode(c.pixels[:0], field); err != nil {
			return
		}
		field = c.pixels
	}
	copy(c.open.Pixels.Pix[(c.line-1)*c.timing.Samples:][:c.timing.Samples], field)
	c.open.Missing--
	c.open.Arrived[c.line-1] = true
}

func (c *camera) finish() {
	if c.open.Pixels != nil {
		c.done(c.open)
	}
	c.open = Picture{}
}
