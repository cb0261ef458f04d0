package payload

import (
	"errors"
	"fmt"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
)

// NIMSScan is a mirror scan as editing left it. What was edited out is zero.
type NIMSScan struct {
	science.NIMSHalf
	RTIMask uint8
}

// NIMSReader takes the scans out of the packets of one sequence counter, in the order made.
// Until format 3 says otherwise, the zero NIMSReader takes every RTI to be kept.
type NIMSReader struct {
	blocked [2]uint8 // the inverse of the RTI masks: up, down
	scan    NIMSScan
	partial []byte // the start of scan, if the last packet ended inside it
}

// Gap tells the reader that packets are missing before the next one.
func (r *NIMSReader) Gap() { r.partial = r.partial[:0] }

// Read yields the scans that one data area completes, each with its offset from the time in the
// packet's header. A scan is valid during the call. The end of one whose start was lost is passed over.
func (r *NIMSReader) Read(data []byte, compressed bool, yield func(sclk.Duration, *NIMSScan)) error {
	var offset sclk.Duration
	var detectors science.NIMSMask
	partial := r.partial
	r.Gap()
	for at, previous := 0, int64(-1); at < len(data); {
		format, head, body, err := splitSubpacket(data[at:])
		end := at + len(head) + len(body)
		switch {
		case err != nil:
		case format == zeroCount:
			offset += sclk.Duration(countSpan.Get(head)) * sclk.HalfFrame
		case format == observationStart:
			r.takeRTIMask(head, previous == observationStart)
		case format == remainingData && (at > 0 || len(partial) == 0):
			offset += sclk.HalfFrame
		default:
			if format == remainingData {
				body = append(partial, body...)
			} else {
				detectors = r.takeScanHeader(head, detectors)
			}
			if err = parseScan(&r.scan, body, compressed); err == nil {
				yield(offset, &r.scan)
			} else if errors.Is(err, ErrTruncated) && format == normalData && end == packet.MaxData {
				r.partial, err = append(r.partial, body...), nil
			}
			offset += sclk.HalfFrame
		}
		if err != nil {
			return fmt.Errorf("NIMS subpacket at byte %d: %w", at, err)
		}
		at, previous = end, format
	}
	return nil
}

// takeRTIMask applies a mask to both directions, unless it is the second of a pair.
func (r *NIMSReader) takeRTIMask(head []byte, second bool) {
	blocked := command.AllRTIs &^ uint8(rtiMaskSpan.Get(head))
	if !second {
		r.blocked = [2]uint8{blocked, blocked}
	}
	r.blocked[rtiMirrorSpan.Get(head)] = blocked
}

// takeScanHeader starts a scan, with the given detectors unless it names its own, and returns its detectors.
func (r *NIMSReader) takeScanHeader(head []byte, detectors science.NIMSMask) science.NIMSMask {
	if len(head) == maskedHeader {
		detectors = science.NIMSMask(maskSpan.Get(head))
	}
	down := mirrorSpan.Get(head)
	r.scan = NIMSScan{
		NIMSHalf: science.NIMSHalf{Detectors: detectors, MirrorDown: down == 1, Error: uint8(errorSpan.Get(head))},
		RTIMask:  command.AllRTIs &^ r.blocked[down],
	}
	return detectors
}

func splitSubpacket(src []byte) (format int64, head, body []byte, err error) {
	format = idSpan.Get(src)
	if format == zeroCount {
		return format, src[:1], nil, nil
	}
	if len(src) < shortHeader {
		return format, nil, nil, ErrTruncated
	}
	size, length := shortHeader, int(lengthSpan.Get(src))
	switch {
	case format == observationStart:
		length = size
	case format == normalData && maskPresentSpan.Get(src) == 1:
		size = maskedHeader
	}
	switch {
	case length > len(src):
		return format, nil, nil, ErrTruncated
	case length < size:
		return format, nil, nil, fmt.Errorf("%w: a length of %d is less than its header", ErrCorrupt, length)
	}
	return format, src[:size], src[size:length], nil
}
