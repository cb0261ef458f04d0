//go:build !(amd64 || arm64) || purego

package conv

func (e *Encoder) encode(dst, src []byte)      { e.encodeGo(dst, src) }
func (v *Inverter) invert(dst, symbols []byte) { v.invertGo(dst, symbols) }
