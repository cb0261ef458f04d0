package suggest

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearestIgnoresCaseAndForgivesSwappedLetters(t *testing.T) {
	names := []string{"DDS", "PLS", "SSI", "NIMS"}
	for typed, want := range map[string]string{"nim": "NIMS", "sis": "SSI", "pLs": "PLS", "xxS": "DDS"} {
		assert.Equal(t, want, Nearest(typed, names), typed)
	}
}

func TestHintIsEmptyWithoutCandidates(t *testing.T) {
	assert.Equal(t, " (did you mean stop?)", Hint("stpo", []string{"slew", "stop"}))
	assert.Empty(t, Hint[string]("stpo", nil))
}
