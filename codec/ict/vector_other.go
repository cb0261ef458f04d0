//go:build !amd64 || purego

package ict

func (z *quantiser) forward(t *terms, block []byte, stride int) uint64 {
	return z.forwardGo(t, block, stride)
}

func (g *gains) synthesise(block []byte, stride int, t *terms) { inverseGo(block, stride, t, &g.whole) }
