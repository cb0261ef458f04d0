package picture

import (
	"bytes"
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
func decodePGM(data []byte) (*image.Gray, error) {
	var width, height, white int
	rest := data[len("P5"):]
	for _, field := range []*int{&width, &height, &white} {
		var err error
		if *field, rest, err = nextNumber(rest); err != nil {
			return nil, fmt.Errorf("%w in the PGM header", err)
		}
	}
	bits := 8
	if white > 255 {
		bits = 16
	}
	if err := check(height, width, bits); err != nil {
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
		if len(rest) == width*height+2 && bytes.HasPrefix(rest, []byte("\r\n")) {
			rest = rest[1:]
		}
		if len(rest) <= width*height {
			return nil, fmt.Errorf("truncated: it holds %d of its %d lines", max(len(rest)-1, 0)/width, height)
		}
		if rest[0] == '#' {
			return nil, errors.New("a comment stands between the PGM header and the pixels")
		}
		next = func() (int, error) {
			rest = rest[1:]
			return int(rest[0]), nil
		}
	}
	frame := Black()
	for y := range height {
		for x := range width {
			v, err := next()
			if err == nil && v > white {
				err = fmt.Errorf("%d is above the header's greatest value of %d", v, white)
			}
			if err != nil {
				return nil, fmt.Errorf("%w at line %d, pixel %d", err, y+1, x+1)
			}
			frame.Pix[y*Side+x] = byte((v*255 + white/2) / white)
		}
	}
	return frame, nil
}
