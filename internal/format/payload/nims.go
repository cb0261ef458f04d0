package payload

import (
	"math/bits"

	"github.com/gllcds/gllcds/codec/bitio"
	"github.com/gllcds/gllcds/codec/rice"
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
)

// The four formats of NIMS subpackets (GLL-3-280 §3.10.5.8.8).
const (
	zeroCount = iota
	normalData
	remainingData
	observationStart
)

// nimsHeaders holds the header of each format. Without its mask, that of normal data ends after two bytes.
var nimsHeaders = [...]layout.Layout{
	zeroCount: {{Name: "id", Bits: 2}, {Name: "count", Bits: 6}},
	normalData: {
		{Name: "id", Bits: 2}, {Name: "length", Bits: 9}, {Name: "mask_present", Bits: 1}, {Name: "error", Bits: 2},
		{Name: "mirror_down", Bits: 1}, {Name: "mask", Bits: science.NIMSDetectors},
	},
	remainingData: {{Name: "id", Bits: 2}, {Name: "length", Bits: 9}, {Name: "spare", Bits: 5}},
	observationStart: {
		{Name: "id", Bits: 2}, {Name: "spare", Bits: 1}, {Name: "blocking_mask", Bits: 5}, {Name: "spare", Bits: 2},
		{Name: "mirror_down", Bits: 1}, {Name: "rti_mask", Bits: 5},
	},
}

var (
	idSpan          = nimsHeaders[zeroCount].Span("id")
	countSpan       = nimsHeaders[zeroCount].Span("count")
	lengthSpan      = nimsHeaders[normalData].Span("length")
	maskPresentSpan = nimsHeaders[normalData].Span("mask_present")
	errorSpan       = nimsHeaders[normalData].Span("error")
	mirrorSpan      = nimsHeaders[normalData].Span("mirror_down")
	maskSpan        = nimsHeaders[normalData].Span("mask")
	rtiMirrorSpan   = nimsHeaders[observationStart].Span("mirror_down")
	rtiMaskSpan     = nimsHeaders[observationStart].Span("rti_mask")
)

const (
	shortHeader, maskedHeader = 2, 4 // bytes
	maxZeroCount              = 63
	sampleBits                = 10
	positionsPerRTI           = 4
	// firstBlockEnd is where a detector's samples part into two Rice blocks.
	firstBlockEnd = 10
)

// KeepsPosition reports whether an RTI mask keeps a mirror position, counted from 0.
func KeepsPosition(rtiMask uint8, position int) bool {
	return rtiMask<<(position/positionsPerRTI)&0b10000 != 0
}

func flag(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

// NIMSWriter edits mirror scans and lays them out in the data areas of NIMS2 to NIMS7.
//
// A new RIM or a gap in the scans closes the open packet, so that the next one has time and opens
// with format 3. Every packet repeats the detector mask, and so outlives the loss of those before it.
type NIMSWriter struct {
	compress bool
	kept     science.NIMSMask
	rtiMasks [2]uint8 // up, down
	emit     Emit

	next    sclk.Time // of the scan that would follow without a gap
	started bool
	skipped int // empty scans before next that no subpacket counts yet

	data  []byte // the open packet
	at    sclk.Time
	timed bool
	mask  science.NIMSMask // the last one in the open packet
	scan  []byte
}

// NewNIMSWriter returns a writer for one observation.
func NewNIMSWriter(compress bool, edit command.NIMSEdit, emit Emit) *NIMSWriter {
	masks := [2]uint8{edit.RTIMaskUp & command.AllRTIs, edit.RTIMaskDown & command.AllRTIs}
	return &NIMSWriter{compress: compress, kept: edit.Mask(), rtiMasks: masks, emit: emit}
}

// Add takes the scan of the half minor frame that starts at the given time.
func (w *NIMSWriter) Add(at sclk.Time, h *science.NIMSHalf) {
	if !w.started || at != w.next || at == at.Floor(sclk.RIM) {
		w.Close()
		w.start(at)
	}
	detectors, rtiMask := h.Detectors&w.kept, w.rtiMasks[flag(h.MirrorDown)]
	if detectors == 0 || rtiMask == 0 {
		w.skipped++
	} else {
		w.countSkipped()
		w.scan = appendScan(w.scan[:0], h, detectors, rtiMask, w.compress)
		w.place(at, h, detectors)
	}
	w.next = at.Add(sclk.HalfFrame)
}

// Close sends the open packet. A later Add starts a new set.
func (w *NIMSWriter) Close() {
	w.countSkipped()
	w.send()
	w.started = false
}

// start opens a timed packet with format 3. One such subpacket holds one RTI mask, so a second
// follows if down scans have their own.
func (w *NIMSWriter) start(at sclk.Time) {
	w.started, w.timed = true, true
	for down, mask := range w.rtiMasks {
		if down == 0 || mask != w.rtiMasks[0] {
			head := w.header(at, observationStart, shortHeader)
			rtiMirrorSpan.Put(head, int64(down))
			rtiMaskSpan.Put(head, int64(mask))
		}
	}
}

func (w *NIMSWriter) countSkipped() {
	for w.skipped > 0 {
		if w.room() == 0 {
			w.send()
		}
		n := min(w.skipped, maxZeroCount)
		first := w.next.Add(-sclk.Duration(w.skipped) * sclk.HalfFrame)
		countSpan.Put(w.header(first, zeroCount, 1), int64(n))
		w.skipped -= n
	}
}

// place fills the open packet with w.scan, and opens the next with whatever remains.
func (w *NIMSWriter) place(at sclk.Time, h *science.NIMSHalf, detectors science.NIMSMask) {
	size := maskedHeader
	if detectors == w.mask {
		size = shortHeader
	}
	if w.room() <= size {
		w.send()
		size = maskedHeader
	}
	head := w.header(at, normalData, size)
	n := min(len(w.scan), w.room())
	lengthSpan.Put(head, int64(size+n))
	errorSpan.Put(head, int64(h.Error))
	mirrorSpan.Put(head, flag(h.MirrorDown))
	if size == maskedHeader {
		maskPresentSpan.Put(head, 1)
		maskSpan.Put(head, int64(detectors))
	}
	w.data, w.mask = append(w.data, w.scan[:n]...), detectors

	if rest := w.scan[n:]; len(rest) > 0 {
		w.send()
		lengthSpan.Put(w.header(at, remainingData, shortHeader), int64(shortHeader+len(rest)))
		w.data = append(w.data, rest...)
	}
}

func (w *NIMSWriter) room() int { return packet.MaxData - len(w.data) }

// header appends a subpacket's header for the caller to complete. A packet has the time of its first subpacket.
func (w *NIMSWriter) header(at sclk.Time, format int64, size int) []byte {
	if len(w.data) == 0 {
		w.at = at
	}
	w.data = append(w.data, make([]byte, size)...)
	head := w.data[len(w.data)-size:]
	idSpan.Put(head, format)
	return head
}

func (w *NIMSWriter) send() {
	if len(w.data) > 0 {
		w.emit(w.at, w.timed, w.data)
	}
	w.data, w.timed, w.mask = w.data[:0], false, 0
}

// appendScan appends the kept samples, detector by detector, padded to a whole byte.
func appendScan(dst []byte, h *science.NIMSHalf, detectors science.NIMSMask, rtiMask uint8, compress bool) []byte {
	w := bitio.NewWriter(dst)
	var buf [science.NIMSPositions]uint16
	for d := range h.Samples {
		if detectors&science.Detector(d+1) == 0 {
			continue
		}
		samples := buf[:0]
		for position, s := range &h.Samples[d] {
			if KeepsPosition(rtiMask, position) {
				samples = append(samples, s&(1<<sampleBits-1))
			}
		}
		if !compress {
			for _, s := range samples {
				w.Write(uint32(s), sampleBits)
			}
			continue
		}
		w.Write(uint32(samples[0]), sampleBits)
		rice.Encode(w, sampleBits, samples[0], samples[1:min(len(samples), firstBlockEnd)])
		if len(samples) > firstBlockEnd {
			rice.Encode(w, sampleBits, samples[firstBlockEnd-1], samples[firstBlockEnd:])
		}
	}
	return w.Bytes()
}

// parseScan undoes appendScan for the masks that s already has.
func parseScan(s *NIMSScan, data []byte, compressed bool) error {
	r := bitio.NewReader(data)
	var buf [science.NIMSPositions]uint16
	for d := range s.Samples {
		if s.Detectors&science.Detector(d+1) == 0 {
			continue
		}
		samples := buf[:positionsPerRTI*bits.OnesCount8(s.RTIMask)]
		if err := readDetector(r, samples, compressed); err != nil {
			return classify(err)
		}
		for position := range s.Samples[d] {
			if KeepsPosition(s.RTIMask, position) {
				s.Samples[d][position], samples = samples[0], samples[1:]
			}
		}
	}
	return checkEnd(r.Left())
}

func readDetector(r *bitio.Reader, samples []uint16, compressed bool) error {
	if !compressed || len(samples) == 0 {
		for i := range samples {
			samples[i] = uint16(r.Read(sampleBits))
		}
		return nil
	}
	samples[0] = uint16(r.Read(sampleBits))
	err := rice.Decode(r, sampleBits, samples[0], samples[1:min(len(samples), firstBlockEnd)])
	if err != nil || len(samples) <= firstBlockEnd {
		return err
	}
	return rice.Decode(r, sampleBits, samples[firstBlockEnd-1], samples[firstBlockEnd:])
}
