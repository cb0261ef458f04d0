package link_test

import (
	"fmt"
	"log"
	"time"

	"github.com/gllcds/gllcds/ground/link"
)

func Example() {
	budget := link.DefaultBudget()
	canberra := link.Station{Antenna: "DSS-43", Array: []link.Antenna{"Parkes"}}
	noon := time.Date(1997, time.February, 20, 12, 0, 0, 0, time.UTC)
	passes, err := budget.Passes(canberra, noon, noon.Add(12*time.Hour))
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range passes {
		c, err := budget.At(p.Station, p.From.Add(p.To.Sub(p.From)/2))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(p.Station, "listens from", p.From.Format("15:04"), "to", p.To.Format("15:04"))
		fmt.Printf("at %.0f° it supports %d bps, and the signal is %s old\n", c.Elevation, c.MaxRate, c.LightTime.Round(time.Minute))
	}
	// Output:
	// DSS-43+Parkes listens from 18:35 to 06:41
	// at 73° it supports 60 bps, and the signal is 50m0s old
}
