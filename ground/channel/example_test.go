package channel_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/channel"
)

// Damage three frames' worth of symbols, and ask what a decoder can still be expected to get.
// For the symbols.bin of a run, take the Source from OpenRun.
func Example() {
	c, err := channel.New(channel.Source{}, channel.Options{
		Format: channel.I8,
		EbN0:   new(1.5),
		Events: []channel.Event{{Kind: channel.Outage, Symbol: 70_000, Count: 9000}},
	})
	if err != nil {
		log.Fatal(err)
	}
	var soft bytes.Buffer
	done, err := c.Transmit(context.Background(), &soft, bytes.NewReader(make([]byte, 3*frame.Symbols/8)))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(soft.Len(), "symbols with", done)
	for i := range int64(3) {
		fmt.Println("frame", i, "is", done.Judge(i*frame.Symbols).Chance)
	}
	// Output:
	// 196608 symbols with noise at an Eb/N0 of 1.5 dB and one event: outage of 9000 symbols at symbol 70000
	// frame 0 is clear
	// frame 1 is impossible
	// frame 2 is clear
}
