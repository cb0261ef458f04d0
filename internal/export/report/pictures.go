package report

import (
	"cmp"
	"fmt"
	"html/template"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	maxRows = 500
	// Measuring a picture means decoding it, and holding its packets until then.
	maxMeasured = 24
	maxCards    = 6
	cardBudget  = 1_250_000 // bytes of text, after which no card is added
)

// gallery gathers the pictures.
type gallery struct {
	taken, played int64
	rows          []trace.Picture // that were played back, without their functions
	measured      []trace.Picture // the first that differ
	unplayed      *trace.Picture  // the first
}

func (g *gallery) add(p trace.Picture) {
	g.taken++
	if p.Type == "" {
		g.unplayed = cmp.Or(g.unplayed, &p)
		return
	}
	g.played++
	if p.Sent != nil && len(g.measured) < maxMeasured && !slices.ContainsFunc(g.measured, func(m trace.Picture) bool { return m.Key == p.Key }) {
		g.measured = append(g.measured, p)
	}
	if len(g.rows) < maxRows {
		g.rows = append(g.rows, trace.Picture{Picture: p.Picture, Bytes: p.Bytes, Pixels: p.Pixels, Complete: p.Complete, Arrived: p.Arrived, Key: p.Key})
	}
}

type pictureSection struct {
	Taken, Unplayed, Unlisted int64
	Cards                     []card
	Rows                      []pictureRow
	Sample                    template.URL // the first picture, if none was sent
}

type pictureRow struct {
	Index                       int
	Format, Coder               string
	Bytes                       int64
	Ratio, PSNR, Taken, Arrived string
	Complete                    bool
}

type card struct {
	pictureRow
	views
}

func (g *gallery) section(start sclk.Time) pictureSection {
	s := pictureSection{Taken: g.taken, Unplayed: g.taken - g.played, Unlisted: g.played - int64(len(g.rows))}
	cards := g.measure(start)
	psnrs, spent := map[string]string{}, 0
	for i, c := range cards {
		if psnrs[g.measured[i].Key] = c.PSNR; i < maxCards && spent <= cardBudget {
			s.Cards, spent = append(s.Cards, c), spent+c.size()
		}
	}
	for _, p := range g.rows {
		s.Rows = append(s.Rows, newPictureRow(p, psnrs[p.Key], start))
	}
	slices.SortStableFunc(s.Rows, func(a, b pictureRow) int { return a.Index - b.Index })
	if len(s.Cards) == 0 && g.unplayed != nil {
		s.Sample = dataURL(reduced(g.unplayed.Source()))
	}
	return s
}

// measure decodes the pictures side by side, because the run has ended and waits only for this.
// Those that may be shown get their views.
func (g *gallery) measure(start sclk.Time) []card {
	cards := make([]card, len(g.measured))
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), maxCards))
	for i, p := range g.measured {
		group.Go(func() error {
			c := compare(p.Original(), p.Sent())
			if cards[i].pictureRow = newPictureRow(p, c.psnr(), start); i < maxCards {
				cards[i].views = c.views()
			}
			return nil
		})
	}
	_ = group.Wait() // the group only bounds the pictures in hand
	return cards
}

func newPictureRow(p trace.Picture, psnr string, start sclk.Time) pictureRow {
	row := pictureRow{
		Index: p.Index, Format: p.Format, Coder: p.Type.Type().Coder, Bytes: int64(p.Bytes),
		PSNR: psnr, Taken: roughly(p.SCLK.Sub(start)), Complete: p.Complete,
	}
	if p.Bytes > 0 {
		row.Ratio = fmt.Sprintf("%.2f", float64(p.Pixels)/float64(p.Bytes))
	}
	if p.Complete {
		row.Arrived = roughly(p.Arrived.Sub(start))
	}
	return row
}
