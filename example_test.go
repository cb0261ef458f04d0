package gllcds_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"log"

	"github.com/gllcds/gllcds"
	"github.com/gllcds/gllcds/scenarios"
)

func Example() {
	scenario, err := gllcds.Parse("quiet", `
		duration = "10m"
		command = [{ at = "0s", op = "6TMCHG", mode = "BA6" }]`)
	if err != nil {
		log.Fatal(err)
	}
	_, err = scenario.Run(context.Background(), gllcds.Options{
		Frame: func(f gllcds.Frame) {
			fmt.Printf("frame %d at %s takes %s and starts %X\n", f.Number, f.Start, f.End.Sub(f.Start), f.Bytes[:10])
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// frame 0 at 04000000:00:0:0 takes 3m24.8s and starts 034776C7272895B00000
	// frame 1 at 04000003:34:2:0 takes 3m24.8s and starts 034776C7272895B00001
	// frame 2 at 04000006:68:4:0 takes 3m24.8s and starts 034776C7272895B00002
}

func ExampleScenario_Run_findings() {
	text, _ := scenarios.Text("overflow")
	scenario, err := gllcds.Parse("overflow", text)
	if err != nil {
		log.Fatal(err)
	}
	result, err := scenario.Run(context.Background(), gllcds.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range result.Findings {
		fmt.Printf("line %d: %s\n", f.Line, f.Message)
	}
	// Output:
	// line 9: the multi-use buffer overflows
	// line 12: the last bytes of playback wait in a part-filled VCDU
}

// steadyField is a magnetometer that sees the same field for ever.
type steadyField struct{ x, y, z int16 }

func (m steadyField) Read(port gllcds.Port, _ gllcds.Time, dst []byte) {
	clear(dst)
	if port == gllcds.RealTime {
		_, _ = binary.Encode(dst, binary.BigEndian, []int16{m.x, m.y, m.z})
	}
}

func ExampleInstrument() {
	scenario, err := gllcds.Parse("field", `
		duration = "35m"
		command = [{ at = "0s", op = "6TMCHG", mode = "AL8" }, { at = "28m", op = "flush" }]`)
	if err != nil {
		log.Fatal(err)
	}
	_, err = scenario.Run(context.Background(), gllcds.Options{
		Instruments: map[gllcds.Source]gllcds.Instrument{"MAG": steadyField{1, 2, -1}},
		Packet: func(p gllcds.Packet) {
			if p.Type == "MAG1" && p.Fate == gllcds.Sent {
				fmt.Printf("PSN %d, %d data bytes: % X ...\n", p.PSN, len(p.Data), p.Data[:6])
			}
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// PSN 0, 180 data bytes: 00 01 00 02 FF FF ...
	// PSN 1, 180 data bytes: 00 01 00 02 FF FF ...
}
