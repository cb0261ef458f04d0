package instruments_test

import (
	"fmt"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments"
)

func Example() {
	suite := instruments.New(1, 0, nil, nil)
	pickup := make([]byte, 6)
	suite.Read(source.MAG, source.RealTime, sclk.Time(sclk.Hour), pickup)
	fmt.Printf("%x\n", pickup)
	// Output: fe4f0ab30610
}

// beacon gives the count of minor frames in every byte.
type beacon struct{}

func (beacon) Read(_ source.Port, t sclk.Time, dst []byte) {
	for i := range dst {
		dst[i] = t.Reading().MOD91
	}
}

func ExampleInstrument() {
	suite := instruments.New(1, 0, nil, map[source.ID]instruments.Instrument{source.DDS: beacon{}})
	frame := make([]byte, 2)
	suite.Read(source.DDS, source.LowRate, sclk.Time(7*sclk.MinorFrame), frame)
	fmt.Println(frame[0], frame[1])
	// Output: 7 7
}
