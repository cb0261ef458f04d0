package commutator

import (
	"image"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/bus"
)

// Camera reads pictures out of SSI. Each cycle that is read out takes the next picture.
type Camera struct {
	// Shots lists the pictures taken so far.
	Shots []*Shot

	suite  bus.Instruments
	shots  map[exposure]*Shot
	latest exposure
	shot   *Shot       // the latest
	pixels *image.Gray // of the latest
}

type exposure struct {
	format *tdm.Format
	cycle  raster.Cycle
}

// Shot is a picture that was taken.
type Shot struct {
	Format *tdm.Format
	Time   sclk.Time // of its first line
	Key    string    // equal for equal pictures
	// Pixels makes the picture again, on any goroutine.
	Pixels func() *image.Gray
	step   int // from one line that is read out to the next
}

// Shot returns the picture of a cycle that has been read out.
func (c *Camera) Shot(f *tdm.Format, cycle raster.Cycle) *Shot { return c.shots[exposure{f, cycle}] }

// Take returns the picture of a cycle, taking it if that has not been done.
func (c *Camera) Take(f *tdm.Format, cycle raster.Cycle) *image.Gray {
	if e := (exposure{f, cycle}); e != c.latest {
		suite, n := c.suite, len(c.Shots)
		shot := &Shot{Format: f, Time: raster.Of(f).FirstLineTime(cycle), Key: suite.PictureKey(n), Pixels: func() *image.Gray { return suite.Picture(n) }}
		if shot.step = 1; raster.Of(f).Spread > 0 && suite.SpreadsLines(shot.Time) {
			shot.step, shot.Key = raster.Of(f).Spread, shot.Key+"-spread"
		}
		c.Shots, c.shots[e] = append(c.Shots, shot), shot
		c.latest, c.shot, c.pixels = e, shot, shot.Pixels()
	}
	return c.pixels
}

// readOut fills the imaging fields of a blank frame. Lines that only prepare a picture stay zero.
func (c *Camera) readOut(frame []byte, f *tdm.Format, t sclk.Time) {
	for i := range raster.Of(f).LinesPerFrame() {
		cycle, line := raster.Of(f).LineAt(t, i)
		// A last line alone has lagged over from a cycle that was not read out.
		if line < 1 || line == raster.Of(f).Lines && c.latest != (exposure{f, cycle}) {
			continue
		}
		picture, field := c.Take(f, cycle), f.Part(frame, tdm.Imaging, i)
		if !raster.Of(f).BARC {
			c.shot.Line(field, picture, line)
			continue
		}
		var pixels [barc.Pixels]byte
		c.shot.Line(pixels[:], picture, line)
		barc.Append(field[:0], pixels[:], c.suite.BARCMode(raster.Of(f).FirstLineTime(cycle)))
		barc.AppendParity(f.Part(frame, tdm.ImagingParity, i)[:0], field)
	}
}

// Line fills dst with a line, from 1, of the shot's pixels as its format reads it out.
func (s *Shot) Line(dst []byte, picture *image.Gray, line int) {
	if !raster.Of(s.Format).Summed {
		copy(dst, picture.Pix[(line-1)*s.step*picture.Stride:])
		return
	}
	upper := picture.Pix[2*(line-1)*picture.Stride:]
	lower := upper[picture.Stride:]
	for x := range dst {
		dst[x] = byte((int(upper[2*x]) + int(upper[2*x+1]) + int(lower[2*x]) + int(lower[2*x+1])) / 4)
	}
}
