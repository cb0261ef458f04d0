package inspect

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// ErrUnrecognised means that a file's layer must be named.
var ErrUnrecognised = errors.New("this does not look like transfer frames, VCDUs, packets, TDM frames or a tape image")

const (
	// headSize is how much of a file is searched to recognise it: at 40 bps, over two days of KPR.
	headSize = 1 << 20
	// window holds a few of the longest units.
	window = 4 * frame.Size
	// Gap is the type of bytes that belong to no unit.
	Gap = "gap"
)

// Unit is one entry of a listing.
type Unit struct {
	Index   int64       `json:"index"`  // from 0; a gap has that of the unit after it
	Offset  int64       `json:"offset"` // in bytes
	Size    int64       `json:"size"`
	Layer   layer.Layer `json:"layer"`
	Type    string      `json:"type"` // a packet type, a TDM format, "frame", "VCDU" or Gap
	SCLK    string      `json:"sclk,omitempty"`
	Problem string      `json:"problem,omitempty"`

	bytes []byte // nil unless the unit is whole and has fields; valid until the next read
}

// Reader cuts a file into units, and finds its place again after damage.
type Reader struct {
	layer         layer.Layer
	in            *bufio.Reader
	maps          Maps
	coder         *frame.Coder
	marker        []byte
	index, offset int64
	tdm           *tdm.Reader
	held          *tdm.Frame // found after a gap
}

// NewReader returns a Reader of one layer, which it recognises by itself if l is "".
// The run's manifest, which may be nil, gives the coding profile and the commutation maps.
func NewReader(in io.Reader, l layer.Layer, run *manifest.Manifest) (*Reader, error) {
	maps, err := MapsOf(run)
	if err != nil {
		return nil, err
	}
	profile := frame.DefaultProfile()
	if run != nil {
		profile = run.Profile
	}
	r := &Reader{in: bufio.NewReaderSize(in, headSize), maps: maps}
	// Most files tell at once, and a live pipe should not have to deliver more.
	var head []byte
	for size := window; size <= headSize && r.layer == ""; size *= 2 {
		if head, err = r.peek(size); err != nil {
			return nil, err
		}
		r.layer = cmp.Or(l, Recognise(head, profile.SyncMarker))
	}
	if r.layer == "" && len(head) > 0 {
		return nil, ErrUnrecognised
	}
	if hasOwnMarker(head) && !bytes.Contains(head, binary.BigEndian.AppendUint64(nil, uint64(profile.SyncMarker))) {
		profile.SyncMarker = frame.Marker(binary.BigEndian.Uint64(head))
	}
	r.marker = binary.BigEndian.AppendUint64(nil, uint64(profile.SyncMarker))
	if r.layer == layer.TDM {
		r.tdm = tdm.NewReader(r.in)
	}
	r.coder, err = frame.NewCoder(profile)
	return r, err
}

func (r *Reader) peek(n int) ([]byte, error) {
	ahead, err := r.in.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return ahead, err
}

// Next returns the next unit, or io.EOF after the last.
func (r *Reader) Next() (Unit, error) {
	next := r.nextCut
	if r.tdm != nil {
		next = r.nextTDM
	}
	u, err := next()
	if err != nil {
		return Unit{}, err
	}
	u.Index, u.Offset, u.Layer = r.index, r.offset, r.layer
	r.offset += u.Size
	if u.Type != Gap {
		r.index++
	}
	return u, nil
}

// nextTDM takes gaps and short frames as they come: run-ups, unframed modes and mode changes all make them.
func (r *Reader) nextTDM() (Unit, error) {
	if r.held == nil {
		before := r.tdm.Skipped
		f, err := r.tdm.Next()
		if err == nil {
			r.held = &f
		} else if !errors.Is(err, io.EOF) || r.tdm.Skipped == before {
			return Unit{}, err
		}
		if r.tdm.Skipped > before {
			return Unit{Type: Gap, Size: r.tdm.Skipped - before}, nil
		}
	}
	f := r.held
	r.held = nil
	u := Unit{Type: f.Format.Name, Size: int64(len(f.Bytes))}
	if f.Header.Clock.Valid() {
		u.SCLK = f.Header.Clock.Time().String()
	}
	switch {
	case f.Truncated():
		u.Problem = cutShort(len(f.Bytes), f.Format.Size())
	case f.Doubtful:
		u.Problem = "it may be cut short: what follows does not show where it ends"
	default:
		u.bytes, u.Problem = mend(f)
	}
	return u, nil
}

// mend returns a whole frame with the header that its neighbours vouch for, and what is amiss with its clocks.
func mend(f *tdm.Frame) (frame []byte, problem string) {
	frame = slices.Clone(f.Bytes)
	switch f.Header.Put(frame); {
	case !bytes.Equal(frame, f.Bytes):
		problem = fmt.Sprintf("its header came as %X, and is shown as the frames around it imply", f.Bytes[:tdm.HeaderSize])
	case f.Estimated:
		problem = "the frames around it contradict its clock"
	case f.Format.Has(tdm.Engineering) && eng.Clock(f.Format.Part(frame, tdm.Engineering, 0)) != f.Header.Clock:
		problem = "the clock in its engineering field contradicts its header"
	}
	return frame, problem
}

func cutShort(have, want int) string { return fmt.Sprintf("cut short: %d of %d bytes", have, want) }

func (r *Reader) nextCut() (Unit, error) {
	ahead, err := r.peek(window)
	if err != nil || len(ahead) == 0 {
		return Unit{}, cmp.Or(err, io.EOF)
	}
	var u Unit
	switch r.layer {
	case layer.Frames:
		u = r.frame(ahead)
	case layer.VCDUs:
		u = cutVCDU(ahead)
	default:
		u = cutPacket(ahead)
	}
	_, err = r.in.Discard(int(u.Size))
	return u, err
}

func (r *Reader) frame(ahead []byte) Unit {
	next := bytes.Index(ahead[1:], r.marker) + 1
	inStep := len(ahead) == frame.Size || bytes.HasPrefix(ahead[min(frame.Size, len(ahead)):], r.marker)
	marked := bytes.HasPrefix(ahead, r.marker)
	if !marked && !inStep {
		if next == 0 && len(ahead) < window {
			next = len(ahead)
		}
		return Unit{Type: Gap, Size: int64(cmp.Or(next, window-frame.MarkerSize)), Problem: "no sync marker"}
	}
	size := min(frame.Size, len(ahead))
	sound := r.coder.Check(ahead[:size])
	if !sound && !inStep && next > 0 {
		size = min(size, next)
	}
	u := Unit{Type: layer.Frames.Noun(), Size: int64(size)}
	if size < frame.Size {
		u.Problem = cutShort(size, frame.Size)
		return u
	}
	u.bytes = ahead[:size]
	if !sound {
		switch n, err := r.coder.Correct(slices.Clone(u.bytes)); {
		case err != nil:
			u.Problem = "Reed-Solomon cannot correct it"
		case n > 0:
			u.Problem = fmt.Sprintf("Reed-Solomon would correct %d of its bytes", n)
		default:
			u.Problem = "its sync marker is wrong"
		}
	}
	return u
}

func cutVCDU(ahead []byte) Unit {
	if len(ahead) < vcdu.Size {
		return Unit{Type: layer.VCDUs.Noun(), Size: int64(len(ahead)), Problem: cutShort(len(ahead), vcdu.Size)}
	}
	u := Unit{Type: layer.VCDUs.Noun(), Size: vcdu.Size, bytes: ahead[:vcdu.Size]}
	if p := (*vcdu.VCDU)(ahead).Header().Pointer; p >= vcdu.DataSize && p != vcdu.NoStart {
		u.Problem = "its pointer is neither 0 to 441 nor 511 (GLL-3-280 §3.10.4)"
	}
	return u
}

func cutPacket(ahead []byte) Unit {
	if n := FillLength(ahead); n > 0 {
		return Unit{Type: packet.FILL.String(), Size: int64(n)}
	}
	p, err := packet.Parse(ahead)
	if errors.Is(err, packet.ErrTruncated) {
		u := Unit{Type: Gap, Size: int64(len(ahead)), Problem: "cut short inside a header"}
		if n, err := packet.Len(ahead); err == nil {
			u.Type, u.Problem = packet.APID(ahead[0]).Type().String(), cutShort(len(ahead), n)
		}
		return u
	}
	if err != nil {
		n := 1
		for n < min(len(ahead), window/2) && !looksLikePackets(ahead[n:]) {
			n++
		}
		return Unit{Type: Gap, Size: int64(n), Problem: err.Error()}
	}
	u := Unit{Type: p.Type.String(), Size: int64(p.Len()), bytes: ahead[:p.Len()]}
	if err := p.Check(); err != nil {
		u.Problem = err.Error()
	}
	return u
}
