package serve

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"slices"

	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/files/greypng"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// darkroom makes pictures of their packets so far. decode does that only at the end, when all are in order.
type darkroom struct {
	plates []*plate // as the playback table foretells them
	latest int      // that got a packet; −1 for none
	direct int      // pictures that came in TDM frames
}

type plate struct {
	manifest.Picture
	coding  command.ImageCoding
	packets []area // in the order made
	fresh   bool
	shown   []byte // the pixels that the page has
}

// area is the data area of a packet, and where that starts in its channel.
type area struct {
	position int64
	psn      packet.PSN
	data     []byte
}

// strip is the lines of a picture that have changed.
type strip struct {
	Title  string `json:"title"`
	Width  int    `json:"width"`
	Height int    `json:"height"`
	Top    int    `json:"top"`
	PNG    []byte `json:"png"` // nil if no pixel has
	// Have holds how many pixels from the left have arrived in each band of Step lines.
	Have []int `json:"have"`
	Step int   `json:"step"`
}

// keptPlates is how many pictures back a dumped packet is still put in its place.
const keptPlates = 16

func newDarkroom(tables []manifest.Playback) *darkroom {
	d := &darkroom{latest: -1}
	for _, entry := range tables {
		for _, p := range entry.Pictures {
			d.plates = append(d.plates, &plate{Picture: p, coding: entry.ImageCoding})
		}
	}
	slices.SortFunc(d.plates, func(a, b *plate) int { return a.Index - b.Index })
	return d
}

// identify returns the plate of a packet, or −1. An image number recurs, so of those that fit it takes the nearest to the last.
func (d *darkroom) identify(p packet.Packet) int {
	const shortClock = sclk.RIM << 20
	best, fits := -1, 0
	for i, plate := range d.plates {
		if plate.Type != p.Type.Name || plate.Number != p.FID || p.Timed && plate.SCLK.Sub(p.Time)%shortClock != 0 {
			continue
		}
		if fits++; best < 0 || i-d.latest <= d.latest-best {
			best = i
		}
	}
	if d.latest < 0 && fits > 1 && !p.Timed {
		return -1
	}
	return best
}

func (d *darkroom) add(place vcdu.Place, p packet.Packet) {
	i := d.identify(p)
	if i < 0 {
		return
	}
	plate, a := d.plates[i], area{place.Index*vcdu.DataSize + int64(place.Offset), p.PSN, slices.Clone(p.Data)}
	at, _ := slices.BinarySearchFunc(plate.packets, a, func(a, b area) int { return cmp.Compare(a.position, b.position) })
	d.latest, plate.packets, plate.fresh = i, slices.Insert(plate.packets, at, a), true
}

// develop returns what has changed since it was last called.
func (d *darkroom) develop() (strips []strip) {
	for i, p := range d.plates {
		if p.fresh {
			if s := p.develop(); s.Height > 0 {
				strips = append(strips, s)
			}
		}
		if p.fresh = false; i < d.latest-keptPlates {
			p.packets, p.shown = nil, nil
		}
	}
	return strips
}

func (p *plate) develop() strip {
	s, develop := strip{Title: fmt.Sprint("Picture ", p.Index)}, p.slices
	if p.Type == packet.SSI2.Name {
		develop = p.lines
	}
	picture := develop(&s)
	if picture == nil || picture.Rect.Empty() {
		return s
	}
	s.Width, s.Height = picture.Rect.Dx(), max(picture.Rect.Dy(), len(s.Have)*s.Step)
	changed := func(y int) bool {
		from, to := y*picture.Stride, (y+1)*picture.Stride
		return to > len(p.shown) || !bytes.Equal(picture.Pix[from:to], p.shown[from:to])
	}
	bottom := picture.Rect.Dy()
	for s.Top < bottom && !changed(s.Top) {
		s.Top++
	}
	for bottom > s.Top && !changed(bottom-1) {
		bottom--
	}
	if p.shown = picture.Pix; s.Top < bottom {
		s.PNG = greypng.Encode(picture.SubImage(image.Rect(0, s.Top, s.Width, bottom)).(*image.Gray))
	}
	return s
}

// slices decodes SSI1. Its errors are the holes, which the picture shows.
func (p *plate) slices(s *strip) *image.Gray {
	var runs [][]byte
	for i, a := range p.packets {
		if i == 0 || a.psn != p.packets[i-1].psn.Next() {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], a.data...)
	}
	picture, missing, err := payload.RecoverSSI1(p.coding, p.Lines, p.Samples, runs)
	if err != nil {
		return nil
	}
	s.Step, s.Have = ict.Side, make([]int, picture.Rect.Dy()/ict.Side)
	for _, run := range runs {
		numbers := payload.SliceNumbers(run)
		for i, n := range numbers {
			if n >= len(s.Have) {
				continue
			}
			// A run's last slice may break off, and the blocks that it lacks are black.
			if s.Have[n] = picture.Stride; i == len(numbers)-1 && missing > 0 {
				s.Have[n] = len(bytes.TrimRight(picture.Pix[n*ict.Side*picture.Stride:][:picture.Stride], "\x00"))
			}
		}
	}
	return picture
}

// lines decodes SSI2, which has a packet for each line.
func (p *plate) lines(s *strip) *image.Gray {
	var areas [][]byte
	s.Step, s.Have = 1, make([]int, p.Lines)
	for _, a := range p.packets {
		if line, _, err := payload.ParseSSI2(a.data); err == nil {
			s.Have = append(s.Have, make([]int, max(line-len(s.Have), 0))...)
			areas, s.Have[line-1] = append(areas, a.data), p.Samples
		}
	}
	picture, _ := payload.RecoverSSI2(areas) // a line that cannot be read stays black
	return picture
}

func (d *darkroom) recorded(picture *image.Gray) strip {
	d.direct++
	size := picture.Rect.Size()
	return strip{Title: fmt.Sprint("LPB picture ", d.direct), Width: size.X, Height: size.Y, PNG: greypng.Encode(picture), Have: []int{size.X}, Step: size.Y}
}
