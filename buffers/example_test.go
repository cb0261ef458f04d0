package buffers_test

import (
	"fmt"

	"github.com/gllcds/gllcds/buffers"
	"github.com/gllcds/gllcds/format/packet"
)

func Example() {
	b := buffers.New[string](buffers.Sizes{Priority: 8, MultiUse: 2, LowWater: 0, HighWater: 2})
	for _, unit := range []string{"MAG", "PLS", "EPD"} {
		if !b.Put(packet.ScienceChannel, unit) {
			fmt.Println("no room for", unit)
		}
	}
	b.Put(packet.PriorityChannel, "engineering")
	for unit, ok := b.Take(); ok; unit, ok = b.Take() {
		fmt.Println("sent", unit)
	}
	// Output:
	// no room for EPD
	// sent engineering
	// sent MAG
	// sent PLS
}
