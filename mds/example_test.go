package mds_test

import (
	"fmt"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/mds"
)

// A single one gives the two generators of the (7,1/2) code, 133 and 171 in octal, in turns.
func Example() {
	profile := frame.DefaultProfile()
	profile.InvertSymbol = false
	channel := mds.NewHighRate(profile, func(_ sclk.Time, symbols []byte) { fmt.Printf("%08b\n", symbols) })
	channel.Send(0, []byte{0b10000000})
	// Output: [11011111 00101100]
}
