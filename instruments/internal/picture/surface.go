package picture

import (
	"image"
	"sync"

	"github.com/gllcds/gllcds/instruments/internal/synth"
)

// across holds the middle of each pixel of the disc's square, from -one to one.
var across = func() (middles [2 * radius]int64) {
	for pixel := range middles {
		middles[pixel] = int64(2*pixel+1-2*radius) * one / (2 * radius)
	}
	return middles
}()

// discRow is what all moons have in common in one row of their disc.
type discRow struct {
	left, right int
	depth       [2 * radius]uint16 // towards the camera; 0 off the disc
	lit         []litPixel         // from left on
}

type litPixel struct {
	level  int32 // the sunlight on level ground
	scales [3]spot
}

var disc = sync.OnceValue(func() *[2 * radius]discRow {
	rows := new([2 * radius]discRow)
	for i, y := range across {
		row := &rows[i]
		for column, x := range across {
			z := synth.Sqrt(max(one*one-x*x-y*y, 0))
			if z == 0 {
				continue
			}
			if row.right == 0 {
				row.left, row.lit = column, make([]litPixel, 0, 2*(radius-column))
			}
			row.depth[column], row.right = uint16(z), column+1
			if level := (x*sunX + z*sunZ) / one; level > 0 {
				stretch := one << 15 / (one + z) // a stereographic map, foreshortened at the limb
				u, v := x*stretch>>15, y*stretch>>15
				row.lit = append(row.lit, litPixel{int32(level), [3]spot{newSpot(u*3, v*3), newSpot(u*13+v*4, v*13-u*4), newSpot(u*53-v*9, v*53+u*9)}})
			}
		}
	}
	return rows
})

// crater is a bowl with a raised rim.
type crater struct {
	x, y, z          int64
	perArea, perSize int64
	box              image.Rectangle
}

// newCrater reports false for one that lies in the night. Small ones are far more common than large ones.
func newCrater(k synth.Key) (crater, bool) {
	z, bearing := k.Below(0, one), synth.Angle(k.At(1))
	out := synth.Sqrt(one*one - z*z)
	x, y := out*bearing.Cos()/one, out*bearing.Sin()/one
	size, steep := 14*one/synth.Sqrt(6000+k.Below(2, 2_500_000)), one/4+k.Below(3, one/2)
	pixel := func(v int64) int { return int(min(max((v+one)*radius/one, 0), 2*radius)) }
	reach := size * 3 / 2
	return crater{
		x: x, y: y, z: z, perArea: one << 30 / (size * size), perSize: steep << 15 / size,
		box: image.Rect(pixel(x-reach), pixel(y-reach), pixel(x+reach+one/radius), pixel(y+reach+one/radius)),
	}, (x*sunX+z*sunZ)/one >= -reach
}

// dig adds the crater's slopes to the lit part of a row.
func (c *crater) dig(relief *[2 * radius]int32, row *discRow, y int64) {
	from, to := max(c.box.Min.X, row.left), min(c.box.Max.X, row.left+len(row.lit))
	if from >= to {
		return
	}
	down, depths, xs, out := (y-c.y)*(y-c.y), row.depth[from:to], across[from:to], relief[from:to]
	for i := range out {
		dx, dz := xs[i]-c.x, int64(depths[i])-c.z
		squared := (dx*dx + down + dz*dz) * c.perArea >> 30 // of the distance, in crater radii
		if squared >= one*9/4 {
			continue
		}
		// The wall rises ever more steeply to the rim, and the ground falls away outside it.
		slope := min(squared, (one-squared)*6+one/2)
		if squared > one*9/8 {
			slope = (squared - one*9/4) * 2 / 9
		}
		out[i] -= int32((dx*sunX + dz*sunZ) >> 15 * c.perSize >> 15 * slope >> 15)
	}
}

// terrain is a square of 64×64 random heights that repeats. Each cell has those of its four corners.
type terrain [64 * 64][4]int8

func newTerrain(k synth.Key) *terrain {
	t := new(terrain)
	for i := range t {
		height, row, before := int8(k.At(int64(i))), i&^63, (i-1)&63
		above := (row - 64) & (len(t) - 1)
		t[i][0], t[row+before][1], t[above+i&63][2], t[above+before][3] = height, height, height, height
	}
	return t
}

// spot is a place on the terrain: a cell, and how far across and down it.
type spot struct{ cell, across, down uint16 }

func newSpot(u, v int64) spot {
	return spot{uint16(v>>15&63*64 + u>>15&63), uint16(synth.Smooth(u & (one - 1))), uint16(synth.Smooth(v & (one - 1)))}
}

// albedo returns the data number of fully lit ground: dark plains, mottled at two finer scales.
func (t *terrain) albedo(scales *[3]spot) int64 {
	return 225 + (t.at(&scales[0])*44+t.at(&scales[1])*24+t.at(&scales[2])*14)>>7
}

func (t *terrain) at(s *spot) int64 {
	c, f := &t[s.cell%(64*64)], int64(s.across)
	upper, lower := int64(c[0])*(one-f)+int64(c[1])*f, int64(c[2])*(one-f)+int64(c[3])*f
	return (upper<<15 + (lower-upper)*int64(s.down)) >> 30
}
