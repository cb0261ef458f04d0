//go:build !purego

package rs

import "github.com/gllcds/gllcds/codec/internal/vector"

//go:generate go run -C ../../tools/asm ./rsgfni -out ../../codec/rs/gfni_amd64.s

// galois computes parity as data times a constant matrix, 64 products to an
// instruction. GF2P8MULB knows only the field of AES, but all fields of 256
// elements are the same but for a linear change of basis.
type galois struct {
	into, back uint64 // the change of basis and its inverse, as GF2P8AFFINEQB takes them
	// weights has `stride` bytes for each group of 16 parity bytes. Each 64 of
	// them hold the weights of four successive data bytes in those 16.
	weights        []byte
	groups, stride int
}

//go:noescape
func parityGFNI(parity *[256]byte, data *byte, size int, weights *byte, groups, stride int, into, back uint64)

func newGalois(c *Code) *galois {
	if !vector.GFNI {
		return nil
	}
	into, back := changeOfBasis(c.params.Field)
	p := c.params.Parity
	span := roundUp(MaxWord - p)
	m := &galois{groups: roundUp(p) / 16, stride: 16 * span}
	m.into = vector.Matrix(func(v byte) byte { return into[v] })
	m.back = vector.Matrix(func(v byte) byte { return back[v] })
	m.weights = make([]byte, m.groups*m.stride)

	c.eachWeight(span, func(i, j int, w byte) { m.weights[j/16*m.stride+i/4*64+j%16*4+i%4] = into[w] })
	return m
}

func roundUp(n int) int { return (n + 15) &^ 15 }

func (m *galois) parity(parity, data []byte) {
	var out [256]byte
	parityGFNI(&out, &data[0], len(data), &m.weights[m.stride-16*roundUp(len(data))], m.groups, m.stride, m.into, m.back)
	copy(parity, out[:])
}

// changeOfBasis maps the field of poly to that of AES, by sending x to a root of poly there.
func changeOfBasis(poly int) (into, back [256]byte) {
	image := func(v int, root byte) (sum byte) {
		for bit := 8; bit >= 0; bit-- {
			sum = aesProduct(sum, root) ^ byte(v>>bit&1)
		}
		return sum
	}
	root := byte(2)
	for image(poly, root) != 0 {
		root++
	}
	for v := range into {
		into[v] = image(v, root)
		back[into[v]] = byte(v)
	}
	return into, back
}

func aesProduct(a, b byte) (product byte) {
	for ; b != 0; b >>= 1 {
		product ^= a * (b & 1)
		a = a<<1 ^ a>>7*0x1B
	}
	return product
}
