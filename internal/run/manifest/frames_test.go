package manifest

import (
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/frame"
)

func numbered(n int, contents byte) []byte {
	return append(binary.BigEndian.AppendUint16(make([]byte, frame.MarkerSize), uint16(n)), byte(n>>16), contents)
}

func TestTheSampleOfALongRunStaysSmallAndStillKnowsItsFrames(t *testing.T) {
	const frames = 200_000
	m := Manifest{Stretches: make([]Stretch, 1), FrameChecks: FrameChecks{Every: 1}}
	for n := range frames {
		m.FrameChecks.Add(numbered(n, 0))
	}
	assert.Equal(t, 128, m.FrameChecks.Every)
	own, other := m.Witness(), m.Witness()
	for n := range frames {
		own.See(numbered(n, 0))
	}
	for n := range 1280 {
		other.See(numbered(n, 1))
	}
	assert.Equal(t, []int{0, 10}, []int{own.Foreign, other.Foreign})
}

func TestOnlyTheEndOfAStretchExcusesAFrameThatWasNotSentWhole(t *testing.T) {
	m := Manifest{Stretches: make([]Stretch, 2), FrameChecks: FrameChecks{Every: 1}}
	m.FrameChecks.Add(numbered(0, 0))
	w := m.Witness()
	w.See(numbered(1, 0))
	assert.Zero(t, w.Foreign)
	w.See(numbered(2, 0))
	assert.Equal(t, 1, w.Foreign)
}
