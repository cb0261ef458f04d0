package cds_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestAResetShowsInTheStatusThatAnInstrumentSends(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "2h", "0s 6TMCHG mode='GL8'", "1m instrument source='EPD', map=2", "40m reset", "41m 6TMCHG mode='GL8'", "110m flush"))
	var status []string
	for _, p := range got.Made(t, packet.EPD1) {
		if s := string(p.Data[:2]); p.PSN%2 == 1 && (status == nil || status[len(status)-1] != s) {
			status = append(status, s)
		}
	}
	assert.Equal(t, []string{"\x01\x00", "\x02\x01", "\x92\x00"}, status)
}
