// Package gfni holds what the kernels built on x86's Galois field instructions share.
package gfni

import "golang.org/x/sys/cpu"

// Available reports whether the CPU has every instruction that those kernels use.
var Available = cpu.X86.HasAVX512GFNI && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI && cpu.X86.HasBMI2

// Matrix returns a linear map of bytes in the form that GF2P8AFFINEQB takes:
// byte 7−i selects the input bits whose sum is output bit i.
func Matrix(linear func(byte) byte) uint64 {
	var m uint64
	for in := range 8 {
		for out := range 8 {
			m |= uint64(linear(1<<in)>>out&1) << (8*(7-out) + in)
		}
	}
	return m
}
