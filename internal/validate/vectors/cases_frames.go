package vectors

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/gllcds/gllcds/codec/rs"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/vcdu"
)

func body(frames int) func(*builder) { return func(b *builder) { b.bodyFrames = frames } }

// strength returns t, the most errors that a word can correct.
func strength(word int) int { return frame.ParitySize(word) / 2 }

// wordCases put their errors in before the convolutional codes, so that the symbols give no hint of where they are.
func wordCases() []Case {
	var cases []Case
	for word := range frame.Words {
		t := strength(word)
		cases = append(cases, Case{
			Name:   fmt.Sprintf("rs-word-%d-t-errors", word),
			About:  fmt.Sprintf("Reed-Solomon word %d has %d errors, the most that it can correct, in its first and last bytes among others", word, t),
			frames: func(b *builder) { b.damage(b.frames[1], word, t) },
		}, Case{
			Name:  fmt.Sprintf("rs-word-%d-t-plus-1-errors", word),
			About: fmt.Sprintf("Reed-Solomon word %d has %d errors, one too many: the frame must be dropped, and the next kept", word, t+1),
			start: body(2),
			frames: func(b *builder) {
				b.damage(b.frames[1], word, t+1)
				b.frames[1].need = spoiled
			},
		})
	}
	return cases
}

// damage puts n errors in a word. An overloaded word is never left near another codeword, for no decoder could tell.
func (b *builder) damage(f *madeFrame, word, n int) {
	for {
		received := make([]byte, rs.MaxWord)
		for i := range received {
			received[i] = f.sent[frame.Index(word, i)]
		}
		places := []int{0, rs.MaxWord - 1, 100} // the last of these is in a packet's data
		for len(places) < n {
			if i := b.random.IntN(rs.MaxWord); !slices.Contains(places, i) {
				places = append(places, i)
			}
		}
		for _, i := range places {
			received[i] ^= byte(1 + b.random.IntN(math.MaxUint8))
			f.received[frame.Index(word, i)] = received[i]
		}
		if _, err := b.coder.Code(word).Correct(received, nil); n <= strength(word) || err != nil {
			return
		}
		for _, i := range places {
			f.received[frame.Index(word, i)] = f.sent[frame.Index(word, i)]
		}
	}
}

var frameCases = []Case{
	{Name: "rs-all-words-t-errors", About: "all eight words have as many errors as they can correct", frames: func(b *builder) {
		for word := range frame.Words {
			b.damage(b.frames[1], word, strength(word))
		}
	}},
	{Name: "rs-burst", About: "40 bytes in a row are wrong, where data and parity mix: five in each word", frames: func(b *builder) {
		for i := range 5 * frame.Words {
			b.frames[1].received[frame.Index(0, 223)+i] ^= 0xFF
		}
	}},
	{Name: "marker-bit-errors", About: "one frame's sync marker has three wrong bits; the output has the true marker", start: body(3), frames: func(b *builder) {
		marker := b.frames[2].received
		binary.BigEndian.PutUint64(marker, binary.BigEndian.Uint64(marker)^(1<<63|1<<30|1))
	}},
	{Name: "frame-number-wrap", About: "frame numbers go from 65,535 to 0", start: func(b *builder) {
		b.firstFrame, b.bodyFrames = math.MaxUint16-1, 3
	}},
	{Name: "frame-number-gap", About: "two frames are left out, so the numbers jump", start: body(4), frames: func(b *builder) {
		b.frames = slices.Delete(b.frames, 2, 4)
	}},
	{Name: "first-frame", About: "the input starts exactly with a frame, which must not be lost", frames: func(b *builder) { b.frames[0].need = required }},
	{Name: "last-frame", About: "the input ends exactly with a frame, which must not be lost", frames: func(b *builder) { b.lastFrame().need = required }},
}

// cutCases end the input of every layer at the same byte of the last frame.
func cutCases() []Case {
	const header = frame.MarkerSize + frame.NumberSize
	var cases []Case
	for _, cut := range []struct {
		name, place string
		keep        int
		from        layer.Layer
	}{
		{"sync-marker", "a sync marker", 5, layer.Frames},
		{"frame-number", "a frame number", header - 1, layer.Frames},
		{"vcdu-header", "a VCDU's header", header + 2, layer.VCDUs},
		{"packet-header", "a packet's header", header + vcdu.HeaderSize + 2, layer.VCDUs},
		{"packet-data", "a packet's data", 300, layer.VCDUs},
	} {
		cases = append(cases, Case{
			Name: "file-cut-in-" + cut.name, About: "the file ends inside " + cut.place, From: cut.from, To: layer.Frames,
			start: body(2),
			frames: func(b *builder) {
				last := b.lastFrame()
				last.received, last.need = last.received[:cut.keep], spoiled
				b.frames[len(b.frames)-2].need = optional
			},
		})
	}
	return cases
}
