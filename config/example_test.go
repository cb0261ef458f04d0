package config_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/gllcds/gllcds/config"
)

func Example() {
	source, err := config.NewSource("orbit.toml", ".", `
duration = "2h"
command = [{at = "0s", op = "6TMCHG", mode = "AL4"}]`)
	if err != nil {
		log.Fatal(err)
	}
	s, err := source.Resolve(config.Edit{Key: "duration", Value: "3d"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Name(), "starts at", s.Start(), "and lasts", s.End().Sub(s.Start()))
	// Output: orbit starts at 04000000:00:0:0 and lasts 3d
}

func ExampleProblems() {
	source, err := config.NewSource("orbit.toml", ".", "duration = '2h'\nsede = 7")
	if err == nil {
		_, err = source.Resolve()
	}
	problems, _ := errors.AsType[config.Problems](err)
	for _, p := range problems {
		fmt.Println(p.Line, p.Message)
	}
	// Output: 2 the scenario has no key "sede" (did you mean seed?)
}
