package plan

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	coarsest = 255
	// doubt is how far the model may be out, since frames arrive whole.
	doubt = 6 * oneVCDU
	// Probes try Qs that may be late. Retreats follow until all is in time.
	probes      = 5
	maxRetreats = 6
	// allowance is the time that all the trials of a plan may fly, if they go beyond the probes and retreats.
	allowance = 360 * sclk.Day
	maxTrials = 40
)

// qualities holds the Q of each playback that has a deadline, by its line. Its repeats share the line, and so the Q.
type qualities map[int]int

func adjustable(p command.Playback) bool {
	return p.By != nil && !p.Lossless && slices.Contains(p.Packets, packet.SSI1.Name)
}

func (q qualities) apply(s *scenario.Scenario) *scenario.Scenario {
	changed := *s
	changed.Commands = slices.Clone(s.Commands)
	for i, c := range s.Commands {
		if p, ok := c.Op.(command.Playback); ok && adjustable(p) {
			p.Q = q[c.Line]
			changed.Commands[i].Op = p
		}
	}
	return &changed
}

// best returns the flight that fits best: with the first policy that fits at the coarsest Q, and then the finest pictures.
func (p *planner) best(ctx context.Context) (*trial, error) {
	q := qualities{}
	for line := range p.finest {
		q[line] = coarsest
	}
	var best *trial
	var pictures map[int]trace.Picture
	for policy := range playbackFirst + 1 {
		var watch trace.Observer
		seen := map[int]trace.Picture{}
		if len(q) > 0 {
			watch.Picture = func(picture trace.Picture) { seen[picture.Index] = picture }
		}
		t, err := p.fly(ctx, trial{q: q, policy: policy}, watch)
		if err != nil {
			return nil, err
		}
		if best == nil || slices.Compare(t.shortfall(), best.shortfall()) < 0 {
			best, pictures = t, seen
		}
		if !t.late() {
			break
		}
	}
	best, err := p.refine(ctx, best, pictures)
	if err != nil || best.late() {
		return best, err
	}
	return p.confirm(ctx, best)
}

func (t *trial) late() bool {
	return slices.ContainsFunc(t.Findings, func(f trace.Finding) bool { return f.Rule == trace.PlaybackUnfinished || f.Rule == trace.PlaybackLate })
}

// shortfall orders trials by their findings, then by what those lose, then by when the user's playbacks arrive.
func (t *trial) shortfall() []int64 {
	var lost, arrivals int64
	for _, f := range t.Findings {
		lost += f.Lost.Bytes
	}
	for _, p := range t.Playbacks {
		if p.Line > 0 && p.Arrived != nil {
			arrivals += int64(p.Arrived.Sub(p.At))
		}
	}
	return []int64{int64(len(t.Findings)), lost, arrivals}
}

// refine returns the flight with the finest pictures that are in time. To try every Q would take too many runs.
// So a model of the playback table proposes them, and each run sets the model right for the next.
func (p *planner) refine(ctx context.Context, best *trial, pictures map[int]trace.Picture) (_ *trial, err error) {
	// Each Q lies from low to high: all below low were late, and high was in time.
	low, high, last, model := maps.Clone(p.finest), maps.Clone(best.q), best, p.newQueue(best, pictures)
	for n := range probes + maxRetreats {
		model.fit(last)
		needed := model.solve(last.q, 0)
		unexplained := last != best && maps.Equal(needed, last.q)
		for line, q := range last.q {
			if needed[line] > q || unexplained && q < best.q[line] {
				low[line] = max(low[line], q+1)
			} else {
				high[line] = min(high[line], q)
			}
			high[line] = max(high[line], low[line])
		}
		q := model.solve(high, -vcdus(max(n-probes, 0))*doubt)
		if n < probes {
			likely := model.solve(low, 0)
			for line, least := range model.solve(low, doubt) {
				if most := min(high[line]-1, max(likely[line], least)); least <= most {
					q[line] = (least + most + 1) / 2
				}
			}
		}
		if maps.Equal(q, best.q) || n > probes && last == best {
			break
		}
		if last, err = p.fly(ctx, trial{q: q, policy: best.policy}); err != nil {
			return nil, err
		}
		if len(last.Findings) <= len(best.Findings) {
			best = last
		}
	}
	return best, nil
}

// confirm tries whether each Q could be one lower, the coarsest first, and if so searches on by halves.
// The model can be far out where playback lives on the scraps that real-time science leaves.
func (p *planner) confirm(ctx context.Context, best *trial) (*trial, error) {
	limit := min(max(int(allowance/p.scenario.Duration), 1+probes), maxTrials)
	lines := slices.Sorted(maps.Keys(best.q))
	slices.SortStableFunc(lines, func(a, b int) int { return best.q[b] - best.q[a] })
	for _, line := range lines {
		for low, q := p.finest[line], best.q[line]-1; low < best.q[line] && p.trials < limit; q = int(math.Sqrt(float64(low * best.q[line]))) {
			finer := maps.Clone(best.q)
			finer[line] = q
			t, err := p.fly(ctx, trial{q: finer, policy: best.policy})
			if err != nil {
				return nil, err
			}
			if t.late() || len(t.Findings) > len(best.Findings) {
				low = q + 1
			} else {
				best = t
			}
		}
	}
	return best, nil
}

// queue is a model of the user's playbacks, which use the link's spare room in turn.
type queue struct {
	room    tally
	entries []queued
}

type queued struct {
	line       int
	at         sclk.Time
	start, due vcdus                // as the room that the link has had by then
	pictures   *[coarsest + 1]vcdus // by Q; nil if that is not ours to choose
	rest       vcdus                // all else that it takes, such as other packets and waits for the tape
}

func (e *queued) size(q qualities) vcdus {
	if e.pictures == nil {
		return e.rest
	}
	return e.rest + e.pictures[q[e.line]]
}

func (p *planner) newQueue(t *trial, pictures map[int]trace.Picture) *queue {
	m := &queue{room: p.forecast.spare}
	if t.policy == playbackFirst {
		m.room = p.forecast.sent
	}
	for i, played := range t.Playbacks {
		table, due := t.PlaybackTables[i], p.scenario.End()
		if played.Line == 0 {
			continue // one of ours
		}
		if by := table.By; by != nil {
			due = min(due, by.Add(-p.scenario.Arrival(*by).Sub(*by)))
		}
		e := queued{line: played.Line, at: played.At, start: m.room.by(played.At), due: m.room.by(due)}
		if adjustable(table.Playback) {
			var coded []trace.Picture
			for _, picture := range table.Pictures {
				if picture := pictures[picture.Index]; picture.Type == packet.SSI1.Name {
					coded = append(coded, picture)
				}
			}
			e.pictures = sizesOf(coded)
		}
		m.entries = append(m.entries, e)
	}
	return m
}

// sizesOf estimates what some pictures come to at each Q. It codes a part of two of them at a few, and interpolates.
func sizesOf(pictures []trace.Picture) *[coarsest + 1]vcdus {
	const sampled = 6 // one slice in so many
	ladder := []int{1, 2, 4, 8, 16, 32, 64, 128, coarsest}
	bytes := make([]float64, len(ladder))
	var pixels, all int
	for i, p := range pictures {
		if all += p.Pixels; i != 0 && i != len(pictures)/2 {
			continue
		}
		image := p.Original()
		for j, q := range ladder {
			w := payload.NewSSI1Writer(command.ImageCoding{Q: q}, image.Rect.Dx(), 0, func(_ sclk.Time, _ bool, data []byte) { bytes[j] += float64(len(data)) })
			for y := range image.Rect.Dy() {
				if y/ict.Side%sampled == 0 {
					w.AddLine(image.Pix[y*image.Stride:][:image.Rect.Dx()])
				}
			}
			w.Close()
			if lines, samples := w.Size(); j == 0 {
				pixels += lines * samples
			}
		}
	}
	var sizes [coarsest + 1]vcdus
	for j := 1; j < len(ladder) && pixels > 0; j++ {
		for q := ladder[j-1]; q <= ladder[j]; q++ {
			// Size goes nearly as 1/√Q. The conversions keep a processor from fusing the arithmetic.
			x := func(q int) float64 { return 1 / math.Sqrt(float64(q)) }
			part := (x(q) - x(ladder[j])) / (x(ladder[j-1]) - x(ladder[j]))
			sizes[q] = vcdusOfBytes((bytes[j] + float64(part*(bytes[j-1]-bytes[j]))) * float64(all) / float64(pixels))
		}
	}
	return &sizes
}

// fit makes the model give the times at which the playbacks of a run arrived.
func (m *queue) fit(t *trial) {
	var before vcdus
	played, cut := t.Playbacks, false
	for i := range m.entries {
		e := &m.entries[i]
		j := slices.IndexFunc(played, func(p trace.Playback) bool { return p.Line == e.line && p.At == e.at })
		start := max(before, e.start)
		if before = start + e.size(t.q); j < 0 {
			continue
		}
		p, end := played[j], before
		switch played = played[j+1:]; {
		case p.Read != nil && p.Waiting == 0 && p.Arrived != nil:
			end = m.room.by(*p.Arrived)
		case p.Read != nil && p.Waiting == 0: // it found nothing
		case !cut: // the run ended first, by how much is unknown
			end, cut = max(end, m.room.sums[m.room.ticks]+doubt+e.size(t.q)/50), true
		}
		e.rest, before = e.rest+end-before, end
	}
}

// solve raises Qs from their floors until every playback is in time, or as near as it can be. Of the playbacks
// that hold up a late one it raises the finest first, so that they share the loss.
func (m *queue) solve(floor qualities, slack vcdus) qualities {
	q := maps.Clone(floor)
	ends := make([]vcdus, len(m.entries)+1)
	for i, first := 0, 0; i < len(m.entries); i++ {
		e := &m.entries[i]
		if ends[i] <= e.start {
			first = i // the table was empty
		}
		if ends[i+1] = max(ends[i], e.start) + e.size(q); ends[i+1] <= e.due+slack {
			continue
		}
		finest := -1
		for j := first; j <= i; j++ {
			if other := &m.entries[j]; other.pictures != nil && q[other.line] < coarsest && (finest < 0 || q[other.line] <= q[m.entries[finest].line]) {
				finest = j
			}
		}
		if finest >= 0 {
			q[m.entries[finest].line]++
			i = first - 1
		}
	}
	return q
}
