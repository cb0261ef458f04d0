// Package vector holds what the assembly kernels share.
package vector

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Set names the instructions that the kernels use on this CPU, or is empty if it has none of them.
// GODEBUG=cpu.avx2=off and cpu.asimd=off switch them off.
var Set = func() string {
	switch {
	case runtime.GOARCH == "amd64" && cpu.X86.HasAVX2:
		return "AVX2"
	case runtime.GOARCH == "arm64" && cpu.ARM64.HasASIMD:
		return "NEON"
	}
	return ""
}()

// GFNI reports whether the CPU also has all that the kernels on x86's Galois field instructions use.
// GODEBUG clears only the flag that it names, so each is asked for, and any one switches those kernels off.
var GFNI = Set == "AVX2" && cpu.X86.HasAVX512 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512VL &&
	cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI && cpu.X86.HasAVX512GFNI && cpu.X86.HasBMI2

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

// Map is a map of bytes that is linear but for a constant, as two tables of 16: the low nibble's share
// and the high nibble's. One shuffle instruction looks up such a table for a whole vector.
type Map [32]byte

// MapOf returns the tables of f.
func MapOf(f func(byte) byte) (m Map) {
	for v := range byte(16) {
		m[v], m[16+v] = f(v), f(v<<4)^f(0)
	}
	return m
}
