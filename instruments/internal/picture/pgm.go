package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"regexp"
	"strconv"
)

var pgmStart = regexp.MustCompile(`^P[25][\s#]`)

const blanks = " \t\r\n\v\f"

// nextNumber reads a number after any blanks and comments.
func nextNumber(text []byte) (n int, rest []byte, err error) {
	for text = bytes.TrimLeft(text, blanks); len(text) > 0 && text[0] == '#'; text = bytes.TrimLeft(text, blanks) {
		end := bytes.IndexAny(text, "\r\n")
		if end < 0 {
			end = len(text)
		}
		text = text[end:]
	}
	if len(text) == 0 {
		return 0, nil, errors.New("truncated: the file ends")
	}
	end := bytes.IndexAny(text, blanks+"#")
	if end < 0 {
		end = len(text)
	}
	value, err := strconv.ParseUint(string(text[:end]), 10, 31)
	if err != nil {
		return 0, nil, fmt.Errorf("%.20q is not a number", text[:end])
	}
	return int(value), text[end:], nil
}

// decodePGM reads the raw form (P5) and the plain one (P2). A greatest value below 255 is scaled up to it.
func (r reader) decodePGM(data []byte) (*image.Gray, error) {
	var width, height, white int
	rest := data[len("P5"):]
	for _, field := range []*int{&width, &height, &white} {
		var err error
		if *field, rest, err = nextNumber(rest); err != nil {
			return nil, fmt.Errorf("%w in the PGM header", err)
		}
	}
	c := coding{size: 1, order: binary.BigEndian}
	if white > 255 {
		c.size = 2
	}
	if err := r.check(height, width, 8*c.size); err != nil {
		return nil, err
	}
	if white == 0 {
		return nil, errors.New("the PGM header gives 0 as the greatest value")
	}
	next := func() (n int, err error) {
		n, rest, err = nextNumber(rest)
		return n, err
	}
	if data[1] == '5' {
		// One blank ends the header, except that some Windows programs write two.
		if len(rest) == width*height*c.size+2 && bytes.HasPrefix(rest, []byte("\r\n")) {
			rest = rest[1:]
		}
		if len(rest) <= width*height*c.size {
			return nil, fmt.Errorf("truncated: it holds %d of its %d lines", max(len(rest)-1, 0)/width/c.size, height)
		}
		if rest[0] == '#' {
			return nil, errors.New("a comment stands between the PGM header and the pixels")
		}
		rest = rest[1:]
		next = func() (int, error) {
			v := c.value(rest)
			rest = rest[c.size:]
			return int(v), nil
		}
	}
	var values []int32
	for i := range width * height {
		v, err := next()
		if err == nil && v > white {
			err = fmt.Errorf("%d is above the header's greatest value of %d", v, white)
		}
		if err != nil {
			return nil, fmt.Errorf("%w at line %d, pixel %d", err, i/width+1, i%width+1)
		}
		values = append(values, int32(v))
	}
	at := func(x, y int) float64 { return float64(values[y*width+x]) }
	if c.size > 1 {
		return stretch(height, width, float64(white), at), nil
	}
	return scale(height, width, 0, float64(white), at), nil
}
