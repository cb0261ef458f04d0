//go:build !purego

package channel

import "golang.org/x/sys/cpu"

//go:generate go run -C ../../tools/asm ./channel -out ../../ground/channel/kernel_amd64.s -stubs ../../ground/channel/kernel_amd64.go -pkg channel

func (z *ziggurat) draw(block *[blockSize]float32, d *doubts, r random) random {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasBMI2 {
		return z.drawGo(block, d, r)
	}
	return random(drawAVX2(&block[0], &d[0], blockSize/8, &z.layer[0].step, uint64(r)))
}

func (l level) mix(samples []float32, packed []byte, first int) {
	head := -first & 7
	if bytes := (len(samples) - head) / 8; cpu.X86.HasAVX2 && bytes > 0 {
		l.mixGo(samples[:head], packed, first)
		whole := packed[(first+head)/8:][:bytes]
		mixAVX2(&samples[head], &whole[0], bytes, l.signal, l.sigma)
		samples, first = samples[head+8*bytes:], first+head+8*bytes
	}
	l.mixGo(samples, packed, first)
}

func (q quantiser) quantise(dst []byte, samples []float32) {
	dst = dst[:len(samples)]
	if groups := len(samples) / 32; cpu.X86.HasAVX2 && groups > 0 {
		quantiseAVX2(&dst[0], &samples[0], groups, q.scale, q.offset, q.least, q.flip)
		dst, samples = dst[32*groups:], samples[32*groups:]
	}
	q.quantiseGo(dst, samples)
}
