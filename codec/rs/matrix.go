//go:build (amd64 || arm64) && !purego

package rs

import (
	"sync"

	"github.com/gllcds/gllcds/codec/internal/vector"
)

//go:generate go run -C ../../tools/asm ./rs -out ../../codec/rs/kernel_amd64.s

// group is how many parity bytes one shuffle serves.
const group = 16

// weights is what one data byte is multiplied by in a group of parity bytes: their low nibbles, then their high ones.
type weights = [2 * group]byte

// products is multiplication by each byte.
type products = [256]vector.Map

// productsByField is shared by the codes of a field, which keeps it in the first-level cache.
var productsByField sync.Map

// matrix computes parity as data times a constant matrix.
type matrix struct {
	galois   *galois // is faster, where the CPU has it
	products *products
	// A band is two groups, or the one left over. It has their weights for each data byte of a whole word.
	bands [][]weights
}

// multiply sets sum to the products of size data bytes, at least one, with as many rows of a band.
//
//go:noescape
func multiply(sum *[2 * group]byte, data *byte, size int, rows *weights, groups int, products *products)

func newMatrix(c *Code) *matrix {
	if vector.Set == "" {
		return nil
	}
	if g := newGalois(c); g != nil {
		return &matrix{galois: g}
	}
	table := new(products)
	for v := range table {
		table[v] = vector.MapOf(func(w byte) byte { return c.field.mul(byte(v), w) })
	}
	shared, _ := productsByField.LoadOrStore(c.params.Field, table)
	m, p := &matrix{products: shared.(*products)}, c.params.Parity
	for left := p; left > 0; left -= 2 * group {
		m.bands = append(m.bands, make([]weights, groupsOf(left)*(MaxWord-p)))
	}
	c.eachWeight(MaxWord-p, func(i, j int, w byte) {
		band := j / (2 * group)
		row := &m.bands[band][i*groupsOf(p-band*2*group)+j/group%2]
		row[j%group], row[group+j%group] = w&15, w>>4
	})
	return m
}

// groupsOf returns the groups in a band that has so many parity bytes from its start on.
func groupsOf(left int) int { return min((left+group-1)/group, 2) }

// eachWeight gives the weight of byte i of so much data in parity byte j.
// A byte's weights are the parity of a 1 in its place, and each place's follow from the next one's.
func (c *Code) eachWeight(size int, use func(i, j int, w byte)) {
	column, generator := make([]byte, c.params.Parity+1), make([]byte, c.params.Parity)
	c.parityGo(generator, []byte{1})
	copy(column, generator)
	for i := size - 1; i >= 0; i-- {
		carry := column[0]
		for j, g := range generator {
			use(i, j, column[j])
			column[j] = column[j+1] ^ c.field.mul(carry, g)
		}
	}
}

func (c *Code) parity(parity, data []byte) {
	switch m := c.matrix; {
	case m == nil || len(data) == 0:
		c.parityGo(parity, data)
	case m.galois != nil:
		m.galois.parity(parity, data)
	default:
		var sum [2 * group]byte
		for _, rows := range m.bands {
			groups := groupsOf(len(parity))
			multiply(&sum, &data[0], len(data), &rows[len(rows)-groups*len(data)], groups, m.products)
			parity = parity[copy(parity, sum[:]):]
		}
	}
}
