//go:build !purego

package conv

func (e *Encoder) blocks(dst, src *byte, size int) {
	encodeBlocks(dst, src, size, &e.nibbles)
}

func (v *Inverter) blocks(dst, src *byte, size int) {
	invertBlocks(dst, src, size, &v.pairs[0], v.used)
}
