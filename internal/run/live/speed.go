package live

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/gllcds/gllcds/format/sclk"
)

// Speed is a multiple of real time.
type Speed float64

// FlatOut is as fast as the fastest client can take.
const FlatOut Speed = 0

const (
	slowest, fastest = 0.001, 1e9
	// wallStep is the most that a unit is late, at real time or faster.
	wallStep = 10 * time.Millisecond
)

// ParseSpeed reads a multiple, such as 60 or 60x, or else max or 0 for FlatOut.
func ParseSpeed(text string) (Speed, error) {
	word := strings.ToLower(strings.TrimSpace(text))
	if word == "max" {
		return FlatOut, nil
	}
	x, err := strconv.ParseFloat(strings.TrimSuffix(word, "x"), 64)
	if err != nil || x != 0 && !(x >= slowest && x <= fastest) {
		return 0, fmt.Errorf("speed %q is neither max nor a multiple of real time from %g to %.0f", text, slowest, fastest)
	}
	return Speed(x), nil
}

// step returns how far the spacecraft runs at a time. It is whole ticks, so that a command's time has a clock reading.
func (s Speed) step() sclk.Duration {
	if s == FlatOut {
		return sclk.RIM
	}
	ticks := sclk.Duration(float64(s) * wallStep.Seconds() / sclk.Tick.Seconds())
	return min(max(ticks, 1)*sclk.Tick, sclk.RIM)
}

// wall returns how long d of the spacecraft's time takes.
func (s Speed) wall(d sclk.Duration) time.Duration {
	return time.Duration(d.Seconds() / float64(s) * float64(time.Second))
}
