package conv_test

import (
	"fmt"
	"log"

	"github.com/gllcds/gllcds/codec/conv"
)

func Example() {
	code := conv.Code{K: 7, Generators: []conv.Generator{{Taps: 0o133, Invert: true}, {Taps: 0o171}}}
	encoder, err := conv.NewEncoder(code)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%X\n", encoder.Append(nil, []byte{0x80, 0x00}))
	// Output: 7586AAAA
}

func ExampleInverter() {
	inverter, err := conv.NewInverter(conv.Code{K: 11, Generators: []conv.Generator{{Taps: 0o3403}, {Taps: 0o2423}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%X\n", inverter.Append(nil, []byte{0xEC, 0x04, 0x3C, 0x00}))
	// Output: 8000
}
