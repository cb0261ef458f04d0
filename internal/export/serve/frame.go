package serve

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"sort"
	"strconv"
	"sync"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// reach is how many frames on each side are searched for the other parts of a frame's packets.
const reach = 400

// window is the frames around the one that was last opened, so that stepping through them takes no further run.
type window struct {
	mu            sync.Mutex
	centre, first int
	frames        []trace.Frame
}

// openedFrame is a frame as page/frame.js shows it.
type openedFrame struct {
	Index       int          `json:"index"`
	Count       int          `json:"count"` // of the run's frames
	Number      frame.Number `json:"number"`
	From        tick         `json:"from"`
	To          tick         `json:"to"`
	FirstSymbol int64        `json:"firstSymbol"`
	Unit        unit         `json:"unit"`
}

func (s *session) sendFrame(w http.ResponseWriter, r *http.Request) error {
	latest, err := s.latest()
	if err != nil {
		return err
	}
	index, err := latest.find(r.URL.Query())
	if err != nil {
		return err
	}
	around, i, err := latest.around(r.Context(), index)
	if err != nil {
		return err
	}
	f := around[i]
	opened := openedFrame{Index: index, Count: len(latest.frames), Number: f.Number, From: latest.tick(f.Start), To: latest.tick(f.End), FirstSymbol: f.FirstSymbol}
	if opened.Unit, err = dissect(latest.scenario, around, i); err != nil {
		return err
	}
	return send(w, opened)
}

// find returns the index of the frame that a query names: by its index, its number, or a time.
func (f *flown) find(query url.Values) (int, error) {
	if len(f.frames) == 0 {
		return 0, errors.New("the run sends no transfer frame")
	}
	for key := range query {
		n, err := strconv.ParseInt(query.Get(key), 10, 64)
		index := -1
		switch {
		case err != nil:
		case key == "at":
			index = sort.Search(len(f.frames)-1, func(i int) bool { return f.tick(f.frames[i].end) > n })
		case key == "number":
			index = slices.IndexFunc(f.frames, func(sent sentFrame) bool { return int64(sent.number) == n })
		case key == "index" && n < int64(len(f.frames)):
			index = int(n)
		}
		if index >= 0 {
			return index, nil
		}
		return 0, fmt.Errorf("the run sends no frame with the %s %.20q; its numbers go from %d to %d", key, query.Get(key), f.frames[0].number, f.frames[len(f.frames)-1].number)
	}
	return 0, errors.New("name a frame by index, number or at")
}

// around returns the frames near one, and its place among them.
func (f *flown) around(ctx context.Context, index int) ([]trace.Frame, int, error) {
	w := &f.window
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.frames != nil && max(index-w.centre, w.centre-index) <= reach/2 {
		return w.frames, index - w.first, nil
	}
	first, last := max(index-reach, 0), min(index+reach, len(f.frames)-1)
	var kept []trace.Frame
	seen := 0
	run, err := sim.New(f.scenario, sim.Options{Library: f.library, Observers: []trace.Observer{{Frame: func(sent *trace.Frame) {
		if seen++; seen > first {
			kept = append(kept, *sent)
			kept[len(kept)-1].Bytes, kept[len(kept)-1].VCDUs = slices.Clone(sent.Bytes), slices.Clone(sent.VCDUs)
		}
	}}}})
	if err == nil {
		err = run.RunUntil(ctx, min(f.frames[last].end+1, f.scenario.End()))
	}
	if err == nil && seen <= last {
		_, err = run.Finish(ctx)
	}
	if err != nil {
		return nil, 0, err
	}
	if index-first >= len(kept) {
		return nil, 0, errors.New("a file of the scenario has changed since it was run")
	}
	w.centre, w.first, w.frames = index, first, kept
	return kept, index - first, nil
}
