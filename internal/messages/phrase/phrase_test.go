package phrase

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPhrases(t *testing.T) {
	assert.Equal(t,
		[]string{"0 frames", "1 frame", "", "1", "1 or 2", "a, b and c"},
		[]string{Count(0, "frame"), Count(1, "frame"), Or([]int{}), Or([]int{1}), Or([]int{1, 2}), And([]string{"a", "b", "c"})})
}
