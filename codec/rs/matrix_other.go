//go:build !(amd64 || arm64) || purego

package rs

type matrix struct{}

func newMatrix(*Code) *matrix { return nil }

func (c *Code) parity(parity, data []byte) { c.parityGo(parity, data) }
