//go:build !amd64 || purego

package conv

func (e *Encoder) setMatrices()  {}
func (v *Inverter) setMatrices() {}

func (e *Encoder) encode(dst, src []byte)      { e.encodeGo(dst, src) }
func (v *Inverter) invert(dst, symbols []byte) { v.invertGo(dst, symbols) }
