package tables

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func written(t *testing.T) string {
	var out strings.Builder
	require.NoError(t, Write(&out))
	return out.String()
}

func TestTheManualsPageIsUpToDate(t *testing.T) {
	committed, err := os.ReadFile("../../../docs/formats.md")
	require.NoError(t, err)
	assert.Equal(t, written(t), strings.ReplaceAll(string(committed), "\r\n", "\n"),
		"run: go run ./cmd/gllcds export formats -o docs/formats.md")
}

func TestRowsSayWhatTheSpecificationDoes(t *testing.T) {
	page := written(t)
	for _, row := range []string{
		"| MAG1 | 50 | MAG real-time data | real-time | 6 to 180 | 30 × 6 bytes |  | 3.10.5.7.1 |",
		"| MAG1 | 7/4 | 4 bits: collection rate | 1/2R-R-R-mf | every 16, first |  |",
		"| MAG | 18 | 6 | 4 minor frames |",
		"| BA |  |  |  |  | BA4 |  | BA6 |  |  |",
		"| IM8 | 10110 | 806400 | 840 | 3.9.15 |",
	} {
		assert.Contains(t, page, "\n"+row+"\n")
	}
}
