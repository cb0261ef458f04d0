// Package payload writes and reads the data areas of the packets that are compressed or have a
// structure of their own (GLL-3-280 §3.10.5).
package payload

import (
	"errors"
	"fmt"
	"io"

	"github.com/gllcds/gllcds/format/sclk"
)

// Emit takes one packet's data area, which is valid during the call.
// timed is set where an event demands that the header include time.
type Emit func(at sclk.Time, timed bool, data []byte)

// The ways in which bytes fail to be a data area.
var (
	ErrTruncated = errors.New("the data is cut short")
	ErrCorrupt   = errors.New("the data is corrupt")
)

// classify turns a codec's error into one of ours.
func classify(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return fmt.Errorf("%w: %w", ErrCorrupt, err)
}

// checkEnd reports a data area that does not end in the byte where its contents do.
func checkEnd(bitsLeft int) error {
	switch {
	case bitsLeft < 0:
		return ErrTruncated
	case bitsLeft >= 8:
		return fmt.Errorf("%w: %d bytes are left over", ErrCorrupt, bitsLeft/8)
	}
	return nil
}
