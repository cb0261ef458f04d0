package ict_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/gllcds/gllcds/codec/ict"
)

func Example() {
	line := []byte{10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150, 160}
	pixels := bytes.Repeat(line, ict.Side)

	coder, err := ict.NewCoder(17)
	if err != nil {
		log.Fatal(err)
	}
	second := ict.Span{From: 1, To: 2} // this block loses nothing
	data := coder.AppendSlice(nil, pixels, second)

	if _, _, err := coder.DecodeSlice(pixels, data, second); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d\n", pixels[:len(line)])
	// Output: [9 19 30 39 50 59 71 81 90 100 110 120 130 140 150 160]
}
