//go:build !purego

package viterbi

import "github.com/gllcds/gllcds/codec/internal/vector"

//go:noescape
func advance512(metrics, spare, labels *uint8, relabel *[4][16]uint8, costs *stepCosts, decisions *uint8, order *uint16, butterflies, steps, least int) int

func init() {
	if vector.GFNI { // which takes in the byte permutations of AVX-512
		advanceWide = advance512
	}
}
