package viterbi_test

import (
	"fmt"
	"log"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/codec/viterbi"
)

func Example() {
	code := conv.Code{K: 7, Generators: []conv.Generator{{Taps: 0o133}, {Taps: 0o171}}}
	encoder, err := conv.NewEncoder(code)
	if err != nil {
		log.Fatal(err)
	}
	var symbols []int8
	for _, b := range encoder.Append(nil, []byte("Callisto")) {
		for bit := 7; bit >= 0; bit-- {
			symbols = append(symbols, int8(b>>bit&1)*100-50)
		}
	}
	for i := 20; i < 110; i += 10 {
		symbols[i] = -symbols[i]
	}

	decoder, err := viterbi.New(code)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(decoder.Decode(nil, symbols, nil)))
	// Output: Callisto
}
