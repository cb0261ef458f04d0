package barc

import (
	"sync"

	"github.com/gllcds/gllcds/codec/rs"
)

// ParitySize is the length in bytes of the parity recorded with each compressed line (GLL-3-280 §3.9.17).
const ParitySize = 64

const words = 2

// code is a stand-in: the (255,223) code of CCSDS, in the conventional basis.
var code = sync.OnceValue(func() *rs.Code {
	c, err := rs.New(rs.Params{Field: 0x187, FirstRoot: 112, RootStep: 11, Parity: ParitySize / words})
	if err != nil {
		panic(err)
	}
	return c
})

// AppendParity appends the parity of a compressed line, which must have Size bytes. The line's even
// and odd bytes are two shortened Reed-Solomon words, and their parity alternates likewise.
func AppendParity(dst, compressed []byte) []byte {
	var parity [ParitySize]byte
	var word [(Size + ParitySize) / words]byte
	for w := range words {
		data := word[:Size/words]
		for i := range data {
			data[i] = compressed[words*i+w]
		}
		for i, p := range code().AppendParity(data[len(data):], data) {
			parity[words*i+w] = p
		}
	}
	return append(dst, parity[:]...)
}
