package conform

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/gllcds/gllcds/codec/bitio"
	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/ground/receiver"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

var (
	profile  = frame.DefaultProfile()
	coder, _ = frame.NewCoder(profile)
)

// decoder is our own stages in a row, where a test can replace or wrap any one.
type decoder struct {
	receive func(ctx context.Context, f symbol.Format, symbols []byte) ([][]byte, error)
	cut     func(file []byte, size int) [][]byte
	correct func(frame []byte) bool
	frames  func([][]byte) [][]byte
	vcdus   func([]*vcdu.VCDU) []*vcdu.VCDU
	extract func(vcdus []*vcdu.VCDU, emit func(vcdu.Place, []byte)) error
}

func ours() *decoder {
	return &decoder{
		receive: func(ctx context.Context, f symbol.Format, symbols []byte) (frames [][]byte, err error) {
			_, err = receiver.Decode(ctx, bytes.NewReader(symbols), receiver.Options{Format: receiver.Format(f)}, receiver.Sink{Frame: func(f receiver.Frame) error {
				frames = append(frames, slices.Clone(f.Bytes))
				return nil
			}})
			return frames, err
		},
		cut: func(file []byte, size int) [][]byte {
			return slices.Collect(slices.Chunk(file[:len(file)/size*size], size))
		},
		correct: corrects,
		frames:  func(f [][]byte) [][]byte { return f },
		vcdus:   func(v []*vcdu.VCDU) []*vcdu.VCDU { return v },
		extract: func(vcdus []*vcdu.VCDU, emit func(vcdu.Place, []byte)) error {
			e := vcdu.NewExtractor(emit)
			for _, v := range vcdus {
				_ = e.Add(v)
			}
			return nil
		},
	}
}

func corrects(f []byte) bool {
	_, err := coder.Correct(f)
	return err == nil
}

func (d *decoder) decode(ctx context.Context, task Task, input []byte) (output []byte, err error) {
	input = slices.Clone(input)
	var frames [][]byte
	switch task.From {
	case layer.Symbols:
		if frames, err = d.receive(ctx, task.Format, input); err != nil {
			return nil, err
		}
	case layer.Frames:
		frames = slices.DeleteFunc(d.cut(input, frame.Size), func(f []byte) bool { return !d.correct(f) })
	default:
	}
	if frames = d.frames(frames); task.To == layer.Frames {
		return slices.Concat(frames...), nil
	}
	if task.From != layer.VCDUs {
		input = nil
		for _, f := range frames {
			_, input, _ = frame.Parse(input, f)
		}
	}
	if task.To == layer.VCDUs {
		return input, nil
	}
	var vcdus []*vcdu.VCDU
	for _, v := range d.cut(input, vcdu.Size) {
		vcdus = append(vcdus, (*vcdu.VCDU)(v))
	}
	err = d.extract(d.vcdus(vcdus), func(_ vcdu.Place, p []byte) { output = append(output, p...) })
	return output, err
}

// framer is a textbook receiver on our Viterbi and Reed-Solomon decoders. Its zero value is sound,
// and each field is a fault in finding frames that the reference receiver has no place for.
type framer struct {
	onePhase, onePolarity, wholeBytes bool
	hard, overflows                   bool
	locksOnce, trustsMarker, overlaps bool
	patience                          int // bits in which a marker must come; 0 for any number
}

func (r framer) receive(_ context.Context, _ symbol.Format, symbols []byte) ([][]byte, error) {
	soft := make([]int8, len(symbols))
	for i, b := range symbols {
		switch soft[i] = int8(b); {
		case r.hard:
			soft[i] = min(max(soft[i], -1), 1)
		case r.overflows:
			soft[i] *= 3 // a gain that suits the first symbols
		}
	}
	var frames [][]byte
	for phase := 0; phase < 4 && (phase == 0 || !r.onePhase) && (len(frames) == 0 || !r.locksOnce); phase++ {
		frames = append(frames, r.search(decodeBits(soft[phase:]))...)
	}
	slices.SortStableFunc(frames, func(a, b []byte) int { return int(int16(frame.NumberOf(a) - frame.NumberOf(b))) })
	return frames, nil
}

var decoded sync.Map // spares decoding a case again for every variant

func decodeBits(soft []int8) []byte {
	key := make([]byte, len(soft))
	for i, v := range soft {
		key[i] = byte(v)
	}
	if known, ok := decoded.Load(string(key)); ok {
		return known.([]byte)
	}
	v, _ := viterbi.New(profile.CascadeCode())
	data := v.Decode(nil, soft, nil)
	decoded.Store(string(key), data)
	return data
}

func (r framer) search(data []byte) (frames [][]byte) {
	const frameBits, tolerance = 8 * frame.Size, 6
	read := func(at int, flip byte) []byte {
		in, out := bitio.NewReader(data), make([]byte, frame.Size)
		in.Skip(at)
		for i := range out {
			out[i] = byte(in.Read(8)) ^ flip
		}
		return out
	}
	step, flips := 1, []byte{0, 0xFF}
	if r.wholeBytes {
		step = 8
	}
	if r.onePolarity {
		flips = flips[:1]
	}
	for at := 0; at+frameBits <= 8*len(data) && (r.patience == 0 || at < r.patience || len(frames) > 0); at += step {
		for _, flip := range flips {
			window := binary.BigEndian.Uint64(data[at/8:])<<(at%8) | uint64(data[at/8+8])>>(8-at%8)
			if bits.OnesCount64(window^uint64(int8(flip))^uint64(profile.SyncMarker)) > tolerance {
				continue
			}
			f := read(at, flip)
			sound := corrects(f)
			if sound {
				frames = append(frames, f)
			}
			if sound && r.locksOnce {
				step, flips = frameBits, []byte{flip}
			} else if sound && !r.overlaps || r.trustsMarker {
				at += frameBits - step
			}
			break
		}
	}
	return frames
}
