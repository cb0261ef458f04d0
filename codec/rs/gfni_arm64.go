//go:build !purego

package rs

type galois struct{}

func newGalois(*Code) *galois { return nil }

func (*galois) parity(_, _ []byte) {}
