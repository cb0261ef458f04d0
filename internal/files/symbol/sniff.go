package symbol

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
)

// SniffSize is how much of a file Sniff and Check should be given.
const SniffSize = 1 << 16

// Less than leastSniff bytes tell nothing by their statistics.
const leastSniff = 512

// Check returns an error that says what head, the start of a file, looks like, if
// that is not f. It is a judgement from statistics, and keeps quiet when in doubt.
func Check(f Format, head []byte) error {
	for _, s := range signatures {
		if bytes.HasPrefix(head, s.prefix) {
			return fmt.Errorf("this looks like %s, not %s symbols", s.what, f)
		}
	}
	h := newHistogram(head)
	switch {
	case h.isText():
		return fmt.Errorf("this looks like text, not %s symbols", f)
	case len(head) >= leastSniff && h[0] > 0 && h[1] > 0 && h[0]+h[1] == len(head):
		return fmt.Errorf("this looks like one bit a byte, not %s symbols: scale the ones to 255 and use --format u8", f)
	}
	if like, ok := Sniff(head); ok && like != f {
		return fmt.Errorf("this looks like %s symbols, not %s: try --format %[1]s", like, f)
	}
	return nil
}

var signatures = []struct {
	prefix []byte
	what   string
}{
	{binary.BigEndian.AppendUint64(nil, uint64(frame.DefaultProfile().SyncMarker)), "transfer frames, which gllcds inspect lists"},
	{binary.BigEndian.AppendUint32(nil, tdm.Sync), "uncoded TDM frames, which gllcds inspect lists"},
	{[]byte("\x1F\x8B\x08"), "a gzip file"},
	{[]byte("PK\x03\x04"), "a zip archive"},
	{[]byte("\x28\xB5\x2F\xFD"), "a zstd file"},
	{[]byte("RIFF"), "a WAV file"},
	{[]byte("7z\xBC\xAF"), "a 7z archive (unpack it)"},
	{[]byte("Rar!"), "a RAR archive (unpack it)"},
	{[]byte("\x04\x22\x4D\x18"), "an LZ4 file (unpack it)"},
	{[]byte("fLaC"), "a FLAC file (convert it to WAV)"},
	{[]byte("OggS"), "an Ogg file (convert it to WAV)"},
	{[]byte("riff"), "a Wave64 file (convert it to WAV or RF64)"},
	{[]byte("\x89HDF"), "an HDF5 file (write its samples to a raw file)"},
	{[]byte("MATLAB"), "a MATLAB file (write the array with fwrite)"},
	{[]byte("\x89PNG"), "a PNG picture"},
	{[]byte("\x93NUMPY"), "a NumPy file (write the array with tofile)"},
}

// Sniff returns the format that head, the start of a file, looks like, unless it could be several.
func Sniff(head []byte) (Format, bool) {
	h, n := newHistogram(head), len(head)
	if n < leastSniff || slices.Max(h[:]) == n {
		return "", false
	}
	// Noise is densest at the centre of the scale, and clipping piles up at its ends.
	// The centre of U8 is the ends of I8, and the other way round.
	piled := func(low, high int) bool {
		return min(h[low]+h[low+1], h[high]) > n/100+3*max(h[low+2], h[high-1])
	}
	bell := func(centre int) bool {
		middle, sides, ends := h.around(centre, 8), h.around(centre-16, 8)+h.around(centre+16, 8), h.around(centre+128, 8)
		return 32*h[centre] > middle && 3*middle > sides && middle > n/20+3*ends
	}
	switch {
	case isFloat(head):
		return F32, true
	case h[1]+h[255] == n:
		return "", false // ±1, or 128 ± 127
	case obeysMDSCode(head):
		return Packed, true
	case piled(128, 127):
		return I8, true
	case piled(0, 255):
		return U8, true
	case bell(0):
		return I8, true
	case bell(128):
		return U8, true
	case slices.Min(h[:]) > n/512:
		return Packed, true
	}
	return "", false
}

// Guess is Sniff for a stream that has to be read somehow. It reports whether it is sure.
func Guess(head []byte) (f Format, sure bool) {
	if f, ok := Sniff(head); ok {
		return f, true
	}
	// Soft symbols lie alike on both sides of their centre, and more of them there than at the ends.
	h, lopsided := newHistogram(head), 0
	for v := 1; v < 128; v++ {
		lopsided += max(h[v]-h[256-v], h[256-v]-h[v])
	}
	switch {
	case len(head) < leastSniff || lopsided > len(head)/3:
		return Packed, false
	case h[128] > h[0]:
		return U8, false
	}
	return I8, false
}

type histogram [256]int

func newHistogram(data []byte) *histogram {
	var h histogram
	for _, b := range data {
		h[b]++
	}
	return &h
}

func (h *histogram) around(centre, reach int) (sum int) {
	for v := centre - reach; v < centre+reach; v++ {
		sum += h[uint8(v)]
	}
	return sum
}

// isText wants a digit too, since the packed symbols of KPR are all the letter f.
func (h *histogram) isText() bool {
	for v, count := range h {
		if count > 0 && (v > '~' || v < ' ' && v != '\t' && v != '\n' && v != '\r') {
			return false
		}
	}
	return h['0'] > 0 && h['1'] > 0
}

// isFloat looks for every fourth byte to hold a sign and one of a few exponents, as the others do not.
func isFloat(head []byte) bool {
	var top, low histogram
	words := 0
	for ; len(head) >= 4; head = head[4:] {
		if binary.LittleEndian.Uint32(head)<<1 != 0 {
			top[head[3]&0x7F]++
			low[head[0]&0x7F]++
			words++
		}
	}
	usual := slices.Index(top[:], slices.Max(top[:]))
	return top.around(usual, 5) > words*9/10 && low.around(usual, 5) < words/4
}

// obeysMDSCode reports whether the parity check of the (7,1/2) code gives nearly
// always the same answer, at one of the two symbol phases.
func obeysMDSCode(head []byte) bool {
	var ones [2]int
	for _, b := range frame.DefaultProfile().MDSCode().AppendSyndrome(nil, head) {
		ones[0], ones[1] = ones[0]+bits.OnesCount8(b&0xAA), ones[1]+bits.OnesCount8(b&0x55)
	}
	checks := 4 * len(head)
	return min(ones[0], ones[1], checks-ones[0], checks-ones[1]) < checks/8
}
