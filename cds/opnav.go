package cds

import (
	"github.com/gllcds/gllcds/cds/internal/navigation"
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// opnav is real-time optical navigation, which reads out the next whole cycle of IM8 (GLL-3-280 §3.10.6.1.3).
type opnav struct {
	timer  *queue.Timer
	search command.Navigation
	line   int
	time   sclk.Time
}

func (c *spacecraft) startNavigation(search command.Navigation, line int) {
	n, cycle := &c.navigation, raster.Of(tdm.IM8).CyclePeriod()
	n.search, n.line = search, line
	n.time = c.queue.Now().Floor(sclk.MinorFrame).Add(3 * sclk.MinorFrame) // GLL-3-280 §3.10.5.14.1
	n.timer.Set(n.time.Ceil(cycle).Add(cycle))
}

func (c *spacecraft) navigate() {
	n := &c.navigation
	picture := c.commutator.Camera.Take(tdm.IM8, raster.Cycle(c.queue.Now().Count(raster.Of(tdm.IM8).CyclePeriod())-1))
	products := navigation.Search(picture, n.search)
	if len(products.Limb) == 0 {
		c.journal.Report(trace.Finding{
			Rule: trace.NoBody, Line: n.line, Message: "navigation finds no limb in the picture",
			Remedy: "lower high, or search other lines",
		})
	}
	for _, data := range products.Limb {
		c.store.Make(store.Draft{Type: packet.OPN1, Time: n.time, Data: data})
	}
	for _, data := range products.Stars {
		c.store.Make(store.Draft{Type: packet.OPN2, Time: n.time, Data: data})
	}
}
