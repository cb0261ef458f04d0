package rs

// order is the number of non-zero elements of GF(256).
const order = 255

// field is GF(256) in the conventional basis, with α = x.
type field struct {
	exp [2 * order]byte // twice round, so that a sum of two logarithms needs no reduction
	log [256]uint8
}

// newField reports false unless poly is a primitive polynomial of degree 8.
func newField(poly int) (*field, bool) {
	if poly>>8 != 1 {
		return nil, false
	}
	f := new(field)
	x := 1
	for i := range order {
		if i > 0 && x <= 1 {
			return nil, false
		}
		f.exp[i], f.exp[i+order], f.log[x] = byte(x), byte(x), uint8(i)
		if x <<= 1; x > 0xFF {
			x ^= poly
		}
	}
	return f, x == 1
}

func (f *field) mul(a, b byte) byte {
	if a == 0 || b == 0 {
		return 0
	}
	return f.exp[int(f.log[a])+int(f.log[b])]
}

// div returns a/b for b ≠ 0.
func (f *field) div(a, b byte) byte {
	if a == 0 {
		return 0
	}
	return f.exp[int(f.log[a])+order-int(f.log[b])]
}

// pow returns α^n for any n.
func (f *field) pow(n int) byte { return f.exp[n%order+order*(n>>63&1)] }

// eval returns p(α^n), with p's constant term first and 0 ≤ n < order.
func (f *field) eval(p []byte, n int) byte {
	var sum byte
	power := 0
	for _, c := range p {
		if c != 0 {
			sum ^= f.exp[int(f.log[c])+power]
		}
		if power += n; power >= order {
			power -= order
		}
	}
	return sum
}
