package frame

import (
	"encoding/binary"
	"fmt"
)

// Correct mends a frame in place by Reed-Solomon alone, restores its marker, and
// returns how many bytes of the words it changed. On failure the frame is left as it was.
//
// A word with ten parity bytes and more than five errors is taken for another
// codeword 0.8% of the time, and nothing in the frame can reveal it.
func (c *Coder) Correct(frame []byte) (int, error) {
	if len(frame) < Size {
		return 0, fmt.Errorf("%w: %d of %d bytes", ErrTruncated, len(frame), Size)
	}
	var columns columns
	columns.read((*[Size]byte)(frame))
	total := 0
	for word, code := range c.codes {
		changed, err := code.Correct(columns.word(word), nil)
		if err != nil {
			return 0, fmt.Errorf("word %d: %w", word, err)
		}
		total += changed
	}
	binary.BigEndian.PutUint64(frame, uint64(c.marker))
	for word := range Words {
		for symbol, b := range columns.word(word) {
			frame[Index(word, symbol)] = b
		}
	}
	return total, nil
}
