package picture

import (
	"encoding/binary"
	"image"
	"sync"

	"github.com/gllcds/gllcds/instruments/internal/synth"
)

const (
	one    = synth.One
	radius = 280
	// The Sun stands to the left, 60° from the line of sight, so the upper cusp is the top of the disc.
	sunX, sunZ = -one * 866 / 1000, one / 2
	sky        = 4 // the camera's dark level
	craters    = 1500
	fieldStars = 70
)

// guideStars holds the places of five bright stars, in pixels to the right of and below the upper cusp.
// They never move against the moon, so that a sequence can put star windows on them.
var guideStars = [...]image.Point{{320, 220}, {-330, 300}, {310, 400}, {-280, 500}, {200, 600}}

// A moon is a drawing under way. Its arithmetic is in whole numbers, so that it is the same on every CPU.
type moon struct {
	key     synth.Key
	centre  image.Point
	craters []crater
	ground  *terrain
	light   []byte // in data numbers
}

// bandLines is how many lines are drawn together. The bands are drawn side by side.
const bandLines = 40

// Moon draws a cratered moon, lit from the left, among stars. Each key gives another face and a place
// up to 20 pixels from the middle.
func Moon(key synth.Key) *image.Gray {
	frame := Black()
	m := &moon{
		key: key, centre: image.Pt(380+int(key.Below(0, 41)), 360+int(key.Below(1, 41))),
		craters: make([]crater, 0, craters), ground: newTerrain(key.Sub(4)), light: frame.Pix,
	}
	m.stars()
	for i := range int64(craters) {
		if c, lit := newCrater(key.Sub(2).Sub(i)); lit {
			m.craters = append(m.craters, c)
		}
	}
	var bands sync.WaitGroup
	for first := 0; first < Side; first += bandLines {
		bands.Go(func() {
			top := first - m.centre.Y + radius
			m.shade(max(top, 0), min(top+bandLines, 2*radius))
			m.expose(first*Side, (first+bandLines)*Side)
		})
	}
	bands.Wait()
	return frame
}

// dark is the sky with each value of the noise of two pixels.
var dark = sync.OnceValue(func() *[1 << 12]uint16 {
	pairs := new([1 << 12]uint16)
	for r := range uint64(len(pairs)) {
		pairs[r] = uint16(sky+synth.Jitter(r)) | uint16(sky+synth.Jitter(r>>6))<<8
	}
	return pairs
})

// expose adds the camera's noise to the light of some pixels, which start and end at multiples of ten.
func (m *moon) expose(from, to int) {
	le, noise, dark := binary.LittleEndian, m.key.Sub(3), dark()
	for i := from; i < to; i += 10 {
		r, out := noise.At(int64(i)), (*[10]byte)(m.light[i:])
		first := uint64(dark[r&0xFFF]) | uint64(dark[r>>12&0xFFF])<<16 | uint64(dark[r>>24&0xFFF])<<32 | uint64(dark[r>>36&0xFFF])<<48
		le.PutUint64(out[:], addClipped(le.Uint64(out[:]), first))
		le.PutUint16(out[8:], uint16(addClipped(uint64(le.Uint16(out[8:])), uint64(dark[r>>48&0xFFF]))))
	}
}

// addClipped adds eight bytes below 128 to eight others, and stops each at 255.
func addClipped(a, small uint64) uint64 {
	top := a & 0x8080808080808080
	sum := a ^ top + small
	return sum | top | sum&top>>7*0xFF
}

func (m *moon) stars() {
	k := m.key.Sub(1)
	for i := range int64(fieldStars) {
		m.star(image.Pt(int(3+k.Below(3*i, Side-6)), int(3+k.Below(3*i+1, Side-6))), 1200/(12+k.Below(3*i+2, 100)))
	}
	for i, offset := range guideStars {
		m.star(m.centre.Add(offset).Sub(image.Pt(0, radius)), 230-20*int64(i))
	}
}

func (m *moon) star(at image.Point, peak int64) {
	spread := [...]int64{1, 7, 16, 7, 1}
	for y, down := range spread {
		for x, along := range spread {
			light := &m.light[(at.Y+y-2)*Side+at.X+x-2]
			*light = uint8(min(int64(*light)+peak*down*along/256, 255))
		}
	}
}

// shade lights some rows of the disc, which also hides the stars behind its night side.
func (m *moon) shade(top, bottom int) {
	var relief [2 * radius]int32 // the light that slopes gain or lose
	var near []*crater
	for i := range m.craters {
		if c := &m.craters[i]; c.box.Min.Y < bottom && top < c.box.Max.Y {
			near = append(near, c)
		}
	}
	for y := top; y < bottom; y++ {
		row := &disc()[y]
		clear(relief[:])
		for _, c := range near {
			if c.box.Min.Y <= y && y < c.box.Max.Y {
				c.dig(&relief, row, across[y])
			}
		}
		light := m.light[(m.centre.Y-radius+y)*Side+m.centre.X-radius:][row.left:row.right]
		clear(light)
		for i := range row.lit {
			p, x := &row.lit[i], row.left+i
			// No shadow is quite black, so that a line crosses the dark threshold at the terminator alone.
			sun := uint32(min(max(p.level+relief[x], p.level/2), 3*p.level))
			// Half Lambert's law, half Lommel and Seeliger's, which keeps the limb bright.
			shine := int64(sun+sun*one/(sun+uint32(row.depth[x]))) / 2
			light[i] = uint8(min(shine*m.ground.albedo(&p.scales)>>15, 255))
		}
	}
}
