package merge

import (
	"cmp"
	"slices"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/vcdu"
)

const (
	wrap = 1 << 16
	// safeSpan is less than half a wrap of the counter takes at 160 bps. Within it, numbers alone give the order.
	safeSpan = 30 * 24 * time.Hour
)

// family is frames whose distances from each other are known, in the order sent.
type family struct {
	frames   []int32
	date     time.Time            // of its earliest frame that has one
	counters [vcdu.Channels]int64 // the first sequence number on each channel, or −1
}

// order returns the frames in the order sent and, for each, its number counted on past the wraps.
//
// Numbers are trusted more than the clocks of stations, so dates decide only between wraps.
func (m *Merger) order() (order []int32, places []int64, err error) {
	families, ahead := m.families()
	start := m.firstNumber()
	slices.SortStableFunc(families, func(a, b *family) int {
		return cmp.Compare(m.frames[a.frames[0]].number-start, m.frames[b.frames[0]].number-start)
	})
	byDate := func(a, b *family) int { return a.date.Compare(b.date) }
	dated := len(families) > 0 && !slices.MinFunc(families, byDate).date.IsZero()
	long := dated && slices.MaxFunc(families, byDate).date.Sub(slices.MinFunc(families, byDate).date) > safeSpan
	places, clash := m.place(families, ahead)
	switch {
	case long || dated && clash:
		slices.SortStableFunc(families, byDate)
		places, _ = m.place(families, ahead)
	case clash:
		if err := m.sortByCounters(families); err != nil {
			return nil, nil, err
		}
		places, _ = m.place(families, ahead)
		m.counts.Clashes = true
	}
	for id := range m.frames {
		order = append(order, int32(id))
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(places[a], places[b]) })
	for i := 1; i < len(order); i++ {
		m.counts.Clashes = m.counts.Clashes || places[order[i]] == places[order[i-1]]
	}
	return order, places, nil
}

func (m *Merger) families() (families []*family, ahead []int32) {
	byTop := map[int32]*family{}
	for id, k := range m.frames {
		top, n := m.root(int32(id))
		f := byTop[top]
		if f == nil {
			f = new(family)
			byTop[top], families = f, append(families, f)
		}
		if f.date.IsZero() || !k.Received.IsZero() && k.Received.Before(f.date) {
			f.date = k.Received
		}
		f.frames, ahead = append(f.frames, int32(id)), append(ahead, n)
	}
	for _, f := range families {
		slices.SortStableFunc(f.frames, func(a, b int32) int { return cmp.Compare(ahead[a], ahead[b]) })
	}
	return families, ahead
}

// firstNumber returns the number that follows the longest run of unused ones.
func (m *Merger) firstNumber() (first frame.Number) {
	used := make([]bool, wrap)
	for _, k := range m.frames {
		used[k.number] = true
	}
	run, longest := 0, 0
	for n := range 2 * wrap {
		if run++; used[n%wrap] {
			if run > longest {
				first, longest = frame.Number(n), run
			}
			run = 0
		}
	}
	return first
}

// place puts each family at the first wrap that is not before the last one's and has room for it. It reports whether any had none.
func (m *Merger) place(families []*family, ahead []int32) (places []int64, clash bool) {
	const skew = 16 // frames by which a station's clock may be wrong
	places = make([]int64, len(m.frames))
	taken := make(map[int64]bool, len(m.frames))
	var first int64
	for i, f := range families {
		number := m.frames[f.frames[0]].number
		if first += int64(number-frame.Number(first-skew)) - skew; i == 0 {
			first = int64(number)
		}
		at := func(id int32) int64 { return first + int64(ahead[id]-ahead[f.frames[0]]) }
		for slices.ContainsFunc(f.frames, func(id int32) bool { return taken[at(id)] }) {
			first, clash = first+wrap, true
		}
		for _, id := range f.frames {
			places[id], taken[at(id)] = at(id), true
		}
	}
	return places, clash
}

// sortByCounters goes by the VCDUs' sequence numbers, which wrap far later than those of frames.
func (m *Merger) sortByCounters(families []*family) error {
	bytes := make([]byte, frame.Size)
	for _, f := range families {
		f.counters = [vcdu.Channels]int64(slices.Repeat([]int64{-1}, vcdu.Channels))
		for _, id := range slices.Backward(f.frames[:min(len(f.frames), 64)]) {
			if _, err := m.bytes.ReadAt(bytes, int64(id)*frame.Size); err != nil {
				return err
			}
			_, units, _ := frame.Parse(nil, bytes) // it is whole
			for unit := range slices.Chunk(units, vcdu.Size) {
				h := (*vcdu.VCDU)(unit).Header()
				f.counters[h.VCID] = int64(h.Sequence)
			}
		}
	}
	slices.SortStableFunc(families, func(a, b *family) int {
		for channel, n := range a.counters {
			if n >= 0 && b.counters[channel] >= 0 {
				const half = vcdu.SequenceModulus / 2
				return int((n-b.counters[channel]+half)&(vcdu.SequenceModulus-1) - half)
			}
		}
		return 0
	})
	return nil
}
