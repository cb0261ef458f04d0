package rs_test

import (
	"fmt"
	"log"

	"github.com/gllcds/gllcds/codec/rs"
)

func Example() {
	code, err := rs.New(rs.Params{Field: 0x187, FirstRoot: 125, RootStep: 11, Parity: 6})
	if err != nil {
		log.Fatal(err)
	}
	word := []byte("Ganymede")
	word = code.AppendParity(word, word)

	copy(word, "????") // four bytes known to be bad
	word[6] = 'x'      // and one that nobody noticed
	changed, err := code.Correct(word, []int{0, 1, 2, 3})
	fmt.Println(string(word[:8]), changed, err)
	// Output: Ganymede 5 <nil>
}
