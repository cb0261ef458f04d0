//go:build (amd64 || arm64) && !purego

package viterbi

import "github.com/gllcds/gllcds/codec/internal/vector"

//go:generate go run -C ../../tools/asm ./viterbi -out ../../codec/viterbi/kernel_amd64.s

// advanceVector takes so many steps, 32 butterflies at a time, and returns the new least.
//
//go:noescape
func advanceVector(metrics, spare, labels *uint8, relabel *[4][16]uint8, costs *stepCosts, decisions *uint8, order *uint16, butterflies, steps, least int) int

type advancer = func(metrics, spare, labels *uint8, relabel *[4][16]uint8, costs *stepCosts, decisions *uint8, order *uint16, butterflies, steps, least int) int

// advanceWide takes 64 butterflies at a time. It is nil without AVX-512.
var advanceWide advancer

// kernels lists the ways that this CPU can advance t, fastest first.
func kernels(t *trellis) (list []kernel) {
	if advanceWide != nil && t.butterflies >= 64 {
		list = append(list, kernel{"AVX-512", t.vectorKernel(advanceWide, 64)})
	}
	if vector.Set != "" && t.butterflies >= 32 {
		list = append(list, kernel{vector.Set, t.vectorKernel(advanceVector, 32)})
	}
	return append(list, kernel{"Go", t.goKernel()})
}

func (t *trellis) vectorKernel(advance advancer, width int) func([]stepCosts, []uint8) {
	order := t.order(width)
	return func(costs []stepCosts, decisions []uint8) {
		decisions = decisions[:2*t.planeSize()*len(costs)]
		t.least = advance(&t.metrics[0], &t.spare[0], &t.labels[0], &t.relabel, &costs[0], &decisions[0], &order[0], t.butterflies, len(costs), t.least)
		if len(costs)%2 == 1 {
			t.metrics, t.spare = t.spare, t.metrics
		}
	}
}

// order lists the vectors of butterflies in runs that have the same labels, so that a run's costs can stay in registers.
// An entry is the first butterfly over 8, plus 1 where a run after the first starts. A 2 ends the list.
func (t *trellis) order(width int) (list []uint16) {
	for label := range t.labelCount {
		starts := uint16(min(len(list), 1))
		for i := 0; i < t.butterflies; i += width {
			if t.labels[i] == label {
				list, starts = append(list, uint16(i/8)+starts), 0
			}
		}
	}
	return append(list, 2)
}
