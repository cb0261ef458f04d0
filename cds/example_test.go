package cds_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gllcds/gllcds/cds"
	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
)

func scenarioOf(text string) *config.Scenario {
	source, err := config.NewSource("example.toml", ".", text)
	if err != nil {
		log.Fatal(err)
	}
	s, err := source.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return s
}

func ExampleFly() {
	s := scenarioOf(`
duration = "5m"
command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]`)
	result, err := cds.Fly(context.Background(), s, cds.Options{
		Frame: func(end sclk.Time, f []byte) {
			fmt.Println("frame", frame.NumberOf(f), "ends after", end.Sub(s.Start()))
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(result.Findings), "findings")
	// Output:
	// frame 0 ends after 1m42.4s
	// frame 1 ends after 3m24.8s
	// frame 2 ends after 5m7.2s
	// 0 findings
}

func ExampleCDS_Execute() {
	ctx, s := context.Background(), scenarioOf(`duration = "1h"`)
	craft, err := cds.New(s, cds.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range []string{"6TMCHG mode=AL4", "record format=LPW at=10m", "bdt at=11m"} {
		command, err := s.ParseCommand(line, craft.Now())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(craft.Execute(ctx, command))
	}
	// Output:
	// <nil>
	// <nil>
	// bdt is refused: a recording has the tape (GLL-3-280 §3.10.1)
}
