package store_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestOverflowLeavesAGapInTheSequence(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "3h", "0s 6TMCHG mode='EL0'", "1h 6TMCHG mode='EL8'", "[spacecraft]\nmulti_use_vcdus = 10"))
	var numbers []int
	for _, f := range got.Frames {
		for i, id := range f.Channels {
			if id == packet.ScienceChannel {
				numbers = append(numbers, int(f.VCDU(i).Header().Sequence))
			}
		}
	}
	assert.Equal(t, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, numbers[:10])
	assert.Greater(t, numbers[10], 50)
	assert.Equal(t, int64(numbers[len(numbers)-1]+1-len(numbers)), got.Lost(trace.BufferOverflow).VCDUs)
}
