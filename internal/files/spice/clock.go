// Package spice relates the spacecraft clock to UTC, by NAIF's clock and
// leap-second kernels or, without them, approximately.
package spice

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/textfile"
)

// maxKernel is some hundred times the size of the mission's clock kernel.
const maxKernel = 4 << 20

const ticksPerSecond = float64(sclk.Second / sclk.Tick)

// The approximate clock counts at the nominal rate from a published pair.
var (
	anchorTicks = ticksOf(sclk.Reading{RIM: 3831852, MOD91: 2, MOD10: 6, MOD8: 6}.Time())
	anchorUTC   = sinceJ2000(time.Date(1997, time.February, 16, 23, 5, 0, 0, time.UTC))
)

// Clock converts between the spacecraft clock and UTC. The zero Clock is the approximate one.
type Clock struct {
	clock *clockKernel
	leap  *leapKernel
}

// Load reads a clock kernel and a leap-second kernel.
func Load(clockPath, leapPath string) (Clock, error) {
	clock, clockErr := load(clockPath, parseClockKernel)
	leap, leapErr := load(leapPath, parseLeapKernel)
	if err := errors.Join(clockErr, leapErr); err != nil {
		return Clock{}, err
	}
	return Clock{clock, leap}, nil
}

func load[K any](path string, parse func(string) (*K, error)) (*K, error) {
	text, err := textfile.Read(path, maxKernel)
	if err != nil {
		return nil, err
	}
	kernel, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return kernel, nil
}

// Approximate reports that the clock has no kernels.
func (c Clock) Approximate() bool { return c.clock == nil }

func ticksOf(t sclk.Time) float64 { return float64(t) / float64(sclk.Tick) }

// UTC returns the time at which the clock shows t, to the microsecond.
// All of a leap second counts as the midnight that ends it.
func (c Clock) UTC(t sclk.Time) time.Time {
	if c.Approximate() {
		return calendar(anchorUTC + (ticksOf(t)-anchorTicks)/ticksPerSecond)
	}
	seconds := c.clock.seconds(ticksOf(t))
	if !c.clock.terrestrial {
		seconds -= c.leap.periodic(seconds)
	}
	return calendar(c.leap.utc(seconds))
}

// SCLK returns the clock tick nearest to a UTC, or an error if the clock did not run then.
func (c Clock) SCLK(utc time.Time) (sclk.Time, error) {
	if c.Approximate() {
		return c.nearest(anchorTicks + float64((sinceJ2000(utc)-anchorUTC)*ticksPerSecond))
	}
	return c.fromTT(c.leap.tt(sinceJ2000(utc)))
}

// LeapSCLK is SCLK for 23:59:60.x, which a time.Time cannot hold. It takes 23:59:59.x.
func (c Clock) LeapSCLK(before time.Time) (sclk.Time, error) {
	if c.Approximate() {
		return 0, errors.New("a leap second is known only from kernels")
	}
	utc := sinceJ2000(before)
	if c.leap.tt(utc+1)-c.leap.tt(utc) < 1.5 {
		return 0, fmt.Errorf("the kernel has no leap second after %s", before.UTC().Format(time.DateTime))
	}
	return c.fromTT(c.leap.tt(utc) + 1)
}

func (c Clock) fromTT(seconds float64) (sclk.Time, error) {
	if !c.clock.terrestrial {
		seconds += c.leap.periodic(seconds)
	}
	return c.nearest(c.clock.ticks(seconds))
}

func (c Clock) nearest(ticks float64) (sclk.Time, error) {
	const end = sclk.Time(sclk.RIMModulus * sclk.RIM)
	if ticks = math.Round(ticks); ticks >= 0 && ticks < ticksOf(end) {
		return sclk.Time(ticks) * sclk.Time(sclk.Tick), nil
	}
	return 0, fmt.Errorf("the spacecraft clock runs only from %s to %s", c.UTC(0).Format(time.DateOnly), c.UTC(end).Format(time.DateOnly))
}
