// Package eng lays out the 704-bit engineering field and its commutation maps (GLL-3-280 §3.9.3).
package eng

// Size is the engineering field's length in bytes.
const Size = 88

// Maps is the number of commutation maps on board (GLL-3-280 Table 6).
const Maps = 4

// PacketName names a variable packet of 40 bits.
type PacketName string

// Map gives each of the nine variable slots the packets that it steps through:
// a slot holds entry MOD91 modulo the length of its list.
type Map [9][]PacketName
