//go:build !purego

package viterbi

import "golang.org/x/sys/cpu"

//go:generate go run -C ../../tools/asm ./viterbi -out ../../codec/viterbi/kernel_amd64.s -stubs ../../codec/viterbi/kernel_amd64.go -pkg viterbi

// kernels lists the ways that this CPU can advance t, fastest first.
func kernels(t *trellis) []kernel {
	var list []kernel
	if cpu.X86.HasAVX2 && t.butterflies >= 32 {
		list = append(list, kernel{"AVX2", t.vector(advanceAVX2)})
	}
	return append(list, kernel{"Go", t.advanceGo})
}

type assembly func(metrics, spare *int8, labels *uint8, relabel *[4][16]uint8, costs *stepCosts, decisions *uint8, butterflies, steps, least int) int

func (t *trellis) vector(advance assembly) func([]stepCosts, []uint8) {
	return func(costs []stepCosts, decisions []uint8) {
		decisions = decisions[:2*t.planeSize()*len(costs)]
		t.least = advance(&t.metrics[0], &t.spare[0], &t.labels[0], &t.relabel, &costs[0], &decisions[0], t.butterflies, len(costs), t.least)
		if len(costs)%2 == 1 {
			t.metrics, t.spare = t.spare, t.metrics
		}
	}
}
