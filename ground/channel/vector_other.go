//go:build !amd64 || purego

package channel

func (z *ziggurat) draw(block *[blockSize]float32, d *doubts, r random) random {
	return z.drawGo(block, d, r)
}

func (l level) mix(samples []float32, packed []byte, first int) { l.mixGo(samples, packed, first) }

func (q quantiser) quantise(dst []byte, samples []float32) { q.quantiseGo(dst, samples) }
