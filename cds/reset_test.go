package cds_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestAResetSendsAlternatingBitsOnBothChannels(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1m", "20s reset"))
	want := bytes.Repeat([]byte{0xAA}, 40*40/8)
	assert.Equal(t, want, got.TDM)
	assert.Equal(t, want, got.LowRate)
}
