//go:build !amd64 || purego

package channel

func (l level) mix(samples []float32, packed []byte, first int) { l.mixGo(samples, packed, first) }

func (q quantiser) quantise(dst []byte, samples []float32) { q.quantiseGo(dst, samples) }
