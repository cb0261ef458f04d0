package picture

import (
	"image"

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
	key    synth.Key
	centre image.Point
	depth  []int32 // towards the camera, for each pixel of the disc; 0 off it
	relief []int32 // the light that slopes gain or lose
	light  []int16 // in data numbers
}

// Moon draws a cratered moon, lit from the left, among stars. Each key gives another face and a place
// up to 20 pixels from the middle.
func Moon(key synth.Key) *image.Gray {
	m := &moon{
		key: key, centre: image.Pt(380+int(key.Below(0, 41)), 360+int(key.Below(1, 41))),
		depth: make([]int32, 4*radius*radius), relief: make([]int32, 4*radius*radius), light: make([]int16, Side*Side),
	}
	for i := range m.depth {
		x, y := across[i%(2*radius)], across[i/(2*radius)]
		m.depth[i] = int32(synth.Sqrt(max(one*one-x*x-y*y, 0)))
	}
	m.stars()
	for i := range int64(craters) {
		m.crater(key.Sub(2).Sub(i))
	}
	m.shade()

	frame, noise := Black(), key.Sub(3)
	for i := 0; i < len(frame.Pix); i += 10 {
		r := noise.At(int64(i))
		for j, light := range m.light[i : i+10] {
			frame.Pix[i+j] = uint8(min(sky+int64(light)+synth.Jitter(r), 255))
			r >>= 6
		}
	}
	return frame
}

// across holds the middle of each pixel of the disc's square, from -one to one.
var across = func() (middles [2 * radius]int64) {
	for pixel := range middles {
		middles[pixel] = int64(2*pixel+1-2*radius) * one / (2 * radius)
	}
	return middles
}()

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
			m.light[(at.Y+y-2)*Side+at.X+x-2] += int16(peak * down * along / 256)
		}
	}
}

// crater adds the slopes of a bowl with a raised rim. Small ones are far more common than large ones.
func (m *moon) crater(k synth.Key) {
	z, bearing := k.Below(0, one), synth.Angle(k.At(1))
	out := synth.Sqrt(one*one - z*z)
	x, y := out*bearing.Cos()/one, out*bearing.Sin()/one
	size := 14 * one / synth.Sqrt(6000+k.Below(2, 2_500_000))
	if (x*sunX+z*sunZ)/one < -size*3/2 {
		return // it lies in the night
	}
	steep := one/4 + k.Below(3, one/2)

	pixels := func(middle int64) (from, to int) {
		pixel := func(v int64) int { return int(min(max((v+one)*radius/one, 0), 2*radius)) }
		return pixel(middle - size*3/2), pixel(middle + size*3/2 + one/radius)
	}
	left, right := pixels(x)
	top, bottom := pixels(y)
	perArea, perSize := one<<30/(size*size), steep<<15/size
	for row := top; row < bottom; row++ {
		for column := left; column < right; column++ {
			i := row*2*radius + column
			dx, dy, dz := across[column]-x, across[row]-y, int64(m.depth[i])-z
			squared := (dx*dx + dy*dy + dz*dz) * perArea >> 30 // of the distance, in crater radii
			if squared >= one*9/4 {
				continue
			}
			// The wall rises ever more steeply to the rim, and the ground falls away outside it.
			slope := min(squared, (one-squared)*6+one/2)
			if squared > one*9/8 {
				slope = (squared - one*9/4) * 2 / 9
			}
			m.relief[i] -= int32((dx*sunX + dz*sunZ) >> 15 * perSize >> 15 * slope >> 15)
		}
	}
}

// shade lights the disc, which also hides the stars behind its night side.
func (m *moon) shade() {
	ground := newTerrain(m.key.Sub(4))
	for i, depth := range m.depth {
		if depth == 0 {
			continue
		}
		column, row := i%(2*radius), i/(2*radius)
		x, y, z := across[column], across[row], int64(depth)
		var light int64
		if level := (x*sunX + z*sunZ) / one; level > 0 {
			// No shadow is quite black, so that a line crosses the dark threshold at the terminator alone.
			sun := min(max(level+int64(m.relief[i]), level/2), 3*level)
			// Half Lambert's law, half Lommel and Seeliger's, which keeps the limb bright.
			shine := (sun + sun*one/(sun+z)) / 2
			stretch := one << 15 / (one + z) // a stereographic map, foreshortened at the limb
			light = shine * ground.albedo(x*stretch>>15, y*stretch>>15) >> 15
		}
		m.light[(m.centre.Y-radius+row)*Side+m.centre.X-radius+column] = int16(light)
	}
}

// terrain is a square of random heights that repeats.
type terrain [64][64]int8

func newTerrain(k synth.Key) *terrain {
	t := new(terrain)
	for i := range 64 * 64 {
		t[i/64][i%64] = int8(k.At(int64(i)))
	}
	return t
}

// albedo returns the data number of fully lit ground: dark plains, mottled at two finer scales.
func (t *terrain) albedo(u, v int64) int64 {
	return 225 + (t.at(u*3, v*3)*44+t.at(u*13+v*4, v*13-u*4)*24+t.at(u*53-v*9, v*53+u*9)*14)>>7
}

func (t *terrain) at(u, v int64) int64 {
	fu, fv := synth.Smooth(u&(one-1)), synth.Smooth(v&(one-1))
	u, v = u>>15, v>>15
	along := func(row *[64]int8) int64 { return int64(row[u&63])*(one-fu) + int64(row[(u+1)&63])*fu }
	return (along(&t[v&63])*(one-fv) + along(&t[(v+1)&63])*fv) >> 30
}
