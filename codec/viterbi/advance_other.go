//go:build !amd64 || purego

package viterbi

func kernels(t *trellis) []kernel { return []kernel{{"Go", t.advanceGo}} }
