package navigation

import (
	"image"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/run/command"
)

// halfMoon is a disc of radius 250 about (400, 350) whose left half is lit, and three stars.
func halfMoon() *image.Gray {
	p := image.NewGray(image.Rect(0, 0, 800, 800))
	for y := range 800 {
		for x := range 401 {
			if (x-400)*(x-400)+(y-350)*(y-350) <= 250*250 {
				p.Pix[800*y+x] = 150
			}
		}
	}
	for star, brightness := range map[image.Point]byte{{700, 500}: 200, {50, 703}: 90, {100, 505}: 120, {600, 40}: 255} {
		for dx := range 4 {
			p.Pix[800*star.Y+star.X+dx] = brightness - byte(dx)
		}
	}
	return p
}

func windows(t *testing.T, p Products) (list []payload.StarWindow) {
	t.Helper()
	for _, data := range p.Stars {
		w, err := payload.ParseStarWindow(data)
		require.NoError(t, err)
		list = append(list, w)
	}
	return list
}

func TestALineCrossesAtTheLimbAndTheTerminator(t *testing.T) {
	n := command.DefaultNavigation()
	n.FirstLine, n.Skip, n.Cycles = 351, 0, 10
	set, err := payload.ParseLimbSet(Search(halfMoon(), n).Limb[0])
	require.NoError(t, err)
	assert.Equal(t, payload.LimbSet{
		Line: 351, LimbPixel: 151 - 6, TerminatorPixel: 402 - 6,
		Limb:       [13]byte{0, 0, 0, 0, 0, 0, 150, 150, 150, 150, 150, 150, 150},
		Terminator: [13]byte{150, 150, 150, 150, 150, 150},
	}, set)
}

func TestTheBrightestStarsBelowTheTopThirdAreFoundOnLinesOfTheirOwn(t *testing.T) {
	got := windows(t, Search(halfMoon(), command.DefaultNavigation()))
	require.Len(t, got, 2)
	assert.Equal(t, []int{701 - 7, 501 - 7, 51 - 7, 704 - 7}, []int{got[0].Pixel, got[0].Line, got[1].Pixel, got[1].Line})
	assert.Equal(t, byte(200), got[0].Pixels[7*15+7])
}

func TestCommandedWindowsAreOffsetsFromTheCusp(t *testing.T) {
	n := command.DefaultNavigation()
	n.Stars = []command.Window{{Point: command.Point{Line: 390, Sample: 290}, Lines: 21, Samples: 23}}
	got := windows(t, Search(halfMoon(), n))
	require.Len(t, got, 1)
	assert.InDelta(t, 401+290, got[0].Pixel, 6)
	assert.InDelta(t, 101+390, got[0].Line, 6)
	assert.Contains(t, got[0].Pixels, byte(200))
}

func TestAPictureGivesAtMostSixPacketsCutAt511Bytes(t *testing.T) {
	n := command.DefaultNavigation()
	n.Skip, n.Read = 0, 16
	got := Search(halfMoon(), n)
	require.Len(t, got.Limb, 4)
	assert.Len(t, got.Stars, 2)
	assert.Equal(t, []int{511, 63*32 - 3*511}, []int{len(got.Limb[0]), len(got.Limb[3])})
	assert.Empty(t, Search(image.NewGray(image.Rect(0, 0, 800, 800)), n))
}
