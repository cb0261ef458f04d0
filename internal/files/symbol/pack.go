package symbol

import "slices"

// AppendPacked appends the hard decisions of soft symbols, with zeros to fill the last byte.
func AppendPacked(dst []byte, soft []int8) []byte {
	start := len(dst)
	dst = slices.Grow(dst, (len(soft)+7)/8)[:start+len(soft)/8]
	for i := range dst[start:] {
		s := (*[8]int8)(soft[8*i:])
		v := uint64(uint8(s[0])) | uint64(uint8(s[1]))<<8 | uint64(uint8(s[2]))<<16 | uint64(uint8(s[3]))<<24 |
			uint64(uint8(s[4]))<<32 | uint64(uint8(s[5]))<<40 | uint64(uint8(s[6]))<<48 | uint64(uint8(s[7]))<<56
		const signs, gather = 0x8080808080808080, 0x8040201008040201
		positive := (v&^signs + ^uint64(signs)) &^ v & signs
		dst[start+i] = byte(positive >> 7 * gather >> 56)
	}
	if rest := soft[len(soft)&^7:]; len(rest) > 0 {
		var last [8]int8
		copy(last[:], rest)
		return AppendPacked(dst, last[:])
	}
	return dst
}

// AppendSoft appends packed symbols as ±127.
func AppendSoft(dst []int8, packed []byte) []int8 {
	start := len(dst)
	dst = slices.Grow(dst, 8*len(packed))[:start+8*len(packed)]
	for i, b := range packed {
		*(*[8]int8)(dst[start+8*i:]) = unpacked[b]
	}
	return dst
}

var unpacked = func() (table [256][8]int8) {
	for b := range table {
		for i := range 8 {
			table[b][i] = int8(b>>(7-i)&1*254 - 127)
		}
	}
	return table
}()
