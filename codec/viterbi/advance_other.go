//go:build !(amd64 || arm64) || purego

package viterbi

func kernels(t *trellis) []kernel { return []kernel{{"Go", t.goKernel()}} }
