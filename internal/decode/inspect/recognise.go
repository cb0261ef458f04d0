package inspect

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
)

// Recognise tells from the start of a file which layer it holds, or returns "".
func Recognise(head []byte, marker frame.Marker) layer.Layer {
	sync := binary.BigEndian.AppendUint64(nil, uint64(marker))
	_, _, notTDM := tdm.ParseHeader(head)
	// A pattern further in may be mere data, so it counts only when nothing fits the start.
	switch {
	case bytes.HasPrefix(head, sync):
		return layer.Frames
	case notTDM == nil:
		return layer.TDM
	case looksLikeVCDUs(head):
		return layer.VCDUs
	case looksLikePackets(head):
		return layer.Packets
	case bytes.Contains(head, sync) || hasOwnMarker(head):
		return layer.Frames
	}
	if _, err := tdm.NewReader(bytes.NewReader(head)).Next(); err == nil {
		return layer.TDM
	}
	return ""
}

// hasOwnMarker reports whether head starts with two frames of some other profile.
func hasOwnMarker(head []byte) bool {
	return len(head) >= 2*frame.Size && bytes.HasPrefix(head[frame.Size:], head[:frame.MarkerSize]) &&
		frame.NumberOf(head[frame.Size:]) == frame.NumberOf(head)+1
}

// looksLikeVCDUs reports whether most pointers lead to a packet of their own channel.
func looksLikeVCDUs(head []byte) bool {
	const enough = 64
	good, bad := 0, 0
	for ; len(head) >= vcdu.Size && good+bad < enough; head = head[vcdu.Size:] {
		v := (*vcdu.VCDU)(head)
		switch h := v.Header(); {
		case h.Pointer == vcdu.NoStart || h.Pointer > vcdu.DataSize-packet.FixedHeaderSize && h.Pointer < vcdu.DataSize:
		case h.Pointer < vcdu.DataSize && opensPacketOf(h.VCID.Home(), v.Data()[h.Pointer:]):
			good++
		default:
			bad++
		}
	}
	return good > 3*bad
}

func opensPacketOf(channel packet.VCID, src []byte) bool {
	var whole [2 * packet.MaxData]byte // the rest may be in the next VCDU
	copy(whole[:], src)
	p, err := packet.Parse(whole[:])
	return FillLength(src) == len(src) || err == nil && p.Check() == nil && p.Type.VCID == channel
}

// looksLikePackets reports whether head starts with a few legal packets, or with at least one and then ends.
func looksLikePackets(head []byte) bool {
	const enough = 3
	for found := range enough {
		head = head[FillLength(head):]
		p, err := packet.Parse(head)
		if errors.Is(err, packet.ErrTruncated) {
			return found > 0
		}
		if err != nil || p.Check() != nil {
			return false
		}
		head = head[p.Len():]
	}
	return true
}

// FillLength returns how many bytes of FILL src starts with.
func FillLength(src []byte) int {
	n := 0
	for n < len(src) && src[n] == byte(packet.FILL.APID) {
		n++
	}
	return n
}
