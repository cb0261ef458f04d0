package score

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
)

// settleOrder decides, stream by stream, which faultless deliveries are repeated
// or out of order. Dumped data may come as it arrived or as it was made.
func (s *scorer) settleOrder() {
	rank := make([]int32, len(s.units))
	for stream := range packet.VCID(vcdu.Channels) {
		var order []index
		for i, u := range s.units {
			if u.stream == stream {
				order = append(order, index(i))
			}
		}
		var exact []*delivery
		for i, d := range s.deliveries {
			if d.outcome == Right && s.units[d.unit].stream == stream {
				exact = append(exact, &s.deliveries[i])
			}
		}
		best := s.arrange(exact, order, rank)
		hasDump := slices.ContainsFunc(order, func(i index) bool { return s.units[i].traits&dumped != 0 })
		if best.disorder > 0 && hasDump {
			made := slices.SortedStableFunc(slices.Values(order), func(a, b index) int { return cmp.Compare(s.units[a].made, s.units[b].made) })
			if other := s.arrange(exact, made, rank); other.disorder < best.disorder {
				best, s.report.Merged = other, true
			}
		}
		for i, d := range exact {
			if best.ranks[i] == unplaced {
				d.outcome = Repeated
				continue
			}
			if d.unit = best.order[best.ranks[i]]; !best.inOrder[i] {
				d.outcome = OutOfOrder
			}
		}
	}
}

const unplaced = -1

// arrangement is a stream's deliveries, held against one order of its units.
type arrangement struct {
	order    []index
	ranks    []int32 // of each delivery, in order; unplaced for a repeat
	inOrder  []bool
	disorder int
}

// arrange gives each unit to one delivery at most. rank is scratch space.
func (s *scorer) arrange(exact []*delivery, order []index, rank []int32) arrangement {
	a := arrangement{order: order, ranks: slices.Repeat([]int32{unplaced}, len(exact))}
	for r, i := range order {
		rank[i] = int32(r)
	}
	taken := make([]bool, len(order))
	for i, d := range exact {
		if r := rank[d.unit]; !d.twin && !taken[r] {
			a.ranks[i], taken[r] = r, true
		}
	}
	s.placeTwins(exact, a.ranks, rank, taken)
	a.inOrder = longestRising(a.ranks)
	for i, r := range a.ranks {
		if r != unplaced && !a.inOrder[i] {
			a.disorder++
		}
	}
	return a
}

// placeTwins gives each delivery that equals several units the one that lies
// between its neighbours or, failing that, any that is left.
func (s *scorer) placeTwins(exact []*delivery, ranks, rank []int32, taken []bool) {
	classes := map[uint64][]int32{}
	twinsOf := func(d *delivery) []int32 {
		hash := s.units[d.unit].hash
		if classes[hash] == nil {
			for _, i := range s.withHash(hash) {
				classes[hash] = append(classes[hash], rank[i])
			}
			slices.Sort(classes[hash])
		}
		return classes[hash]
	}
	previous, next := int32(unplaced), 0
	for i, d := range exact {
		if d.twin {
			for next = max(next, i); next < len(exact) && ranks[next] == unplaced; {
				next++
			}
			limit := int32(math.MaxInt32)
			if next < len(exact) && ranks[next] > previous {
				limit = ranks[next]
			}
			twins := twinsOf(d)
			if at, _ := slices.BinarySearch(twins, previous+1); at < len(twins) && twins[at] < limit && !taken[twins[at]] {
				ranks[i], taken[twins[at]] = twins[at], true
			}
		}
		if ranks[i] != unplaced {
			previous = ranks[i]
		}
	}
	for i, d := range exact {
		if !d.twin || ranks[i] != unplaced {
			continue
		}
		twins := twinsOf(d)
		for len(twins) > 0 && taken[twins[0]] {
			twins = twins[1:]
		}
		if classes[s.units[d.unit].hash] = twins; len(twins) > 0 {
			ranks[i], taken[twins[0]] = twins[0], true
		}
	}
}

// longestRising marks a longest rising subsequence. What it leaves out is the fewest units that must move.
func longestRising(ranks []int32) []bool {
	var ends []int32 // the last member of the best subsequence of each length
	before := make([]int32, len(ranks))
	for i, r := range ranks {
		if r == unplaced {
			continue
		}
		length := sort.Search(len(ends), func(n int) bool { return ranks[ends[n]] > r })
		if before[i] = unplaced; length > 0 {
			before[i] = ends[length-1]
		}
		if length == len(ends) {
			ends = append(ends, 0)
		}
		ends[length] = int32(i)
	}
	marked := make([]bool, len(ranks))
	if len(ends) > 0 {
		for i := ends[len(ends)-1]; i != unplaced; i = before[i] {
			marked[i] = true
		}
	}
	return marked
}
