//go:build !purego

package ict

import "golang.org/x/sys/cpu"

//go:generate go run -C ../../tools/asm ./ict -out ../../codec/ict/kernel_amd64.s -stubs ../../codec/ict/kernel_amd64.go -pkg ict

var hasKernel = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func (z *quantiser) forward(t *terms, block []byte, stride int) uint64 {
	if !hasKernel {
		return z.forwardGo(t, block, stride)
	}
	_ = block[(Side-1)*stride+Side-1]
	return forwardAVX2((*[area]int16)(t), &block[0], stride, &z.bias, &z.scale)
}

func (g *gains) synthesise(block []byte, stride int, t *terms) {
	if !hasKernel {
		inverseGo(block, stride, t, &g.whole)
		return
	}
	_ = block[(Side-1)*stride+Side-1]
	inverseAVX2(&block[0], stride, (*[area]int16)(t), &g.real)
}
