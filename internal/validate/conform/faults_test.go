package conform

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

func failures(t *testing.T, d *decoder, task Task, patterns ...string) (names []string) {
	t.Helper()
	cases, err := vectors.Select(patterns...)
	require.NoError(t, err)
	report, err := Suite{Task: task, Cases: cases, Jobs: 2}.Run(t.Context(), d.decode)
	require.NoError(t, err)
	for _, r := range report.Cases {
		if r.Status == Failed {
			names = append(names, r.Name)
		}
	}
	return names
}

// The command's tests take gllcds decode through the suite from symbols to packets.
func TestOurDecoderPassesFromAndToEveryOtherLayer(t *testing.T) {
	testenv.Long(t)
	for _, task := range []Task{
		{layer.Symbols, layer.Frames, symbol.U8}, {layer.Symbols, layer.VCDUs, symbol.F32},
		{From: layer.Frames, To: layer.Frames}, {From: layer.Frames, To: layer.VCDUs},
		{From: layer.Frames, To: layer.Packets}, {From: layer.VCDUs, To: layer.Packets},
	} {
		assert.Empty(t, failures(t, ours(), task, "*"), task)
	}
}

func TestEachFaultInFindingFramesFailsTheCaseNamedForIt(t *testing.T) {
	if testing.Short() {
		t.Skip("it decodes a dozen cases at every phase")
	}
	task := Task{layer.Symbols, layer.Frames, symbol.I8}
	for name, fault := range map[string]framer{
		"symbol-phase-3":           {onePhase: true},
		"symbol-phase-0-inverted":  {onePolarity: true},
		"bit-offset":               {wholeBytes: true},
		"soft-decisions":           {hard: true},
		"rate-change-inside-frame": {overflows: true},
		"symbol-dropped":           {locksOnce: true},
		"bit-dropped":              {locksOnce: true},
		"polarity-flip":            {locksOnce: true},
		"false-marker-first":       {trustsMarker: true},
		"false-marker-decodable":   {overlaps: true},
		"long-noise-first":         {patience: 4 * 8 * frame.Size},
	} {
		d := ours()
		d.receive = framer{}.receive
		require.Empty(t, failures(t, d, task, name), "without the fault")
		d.receive = fault.receive
		assert.Equal(t, []string{name}, failures(t, d, task, "baseline", name), "%+v", fault)
	}
}

// A fault must fail the case that is named for it, and leave most of the suite passing.
type fault struct {
	does, fails string
	inject      func(*decoder)
}

func testFaults(t *testing.T, task Task, faults []fault) {
	for _, f := range faults {
		t.Run(f.does, func(t *testing.T) {
			d := ours()
			f.inject(d)
			failed := failures(t, d, task, "*")
			assert.Contains(t, failed, f.fails)
			assert.NotContains(t, failed, "baseline")
			assert.LessOrEqual(t, len(failed), 12, failed)
		})
	}
}

// correcting has Reed-Solomon's work judged by a rule, which sees the frame before and after.
func correcting(rule func(before, after []byte) bool) func(*decoder) {
	return func(d *decoder) {
		d.correct = func(f []byte) bool {
			before := slices.Clone(f)
			return corrects(f) && rule(before, f)
		}
	}
}

func errorsIn(word int, before, after []byte) (n int) {
	for i := frame.Index(word, 0); i < frame.Size; i += frame.Words {
		if before[i] != after[i] {
			n++
		}
	}
	return n
}

func framesWhile(follows func(previous, next frame.Number) bool) func(*decoder) {
	return func(d *decoder) {
		d.frames = func(frames [][]byte) [][]byte {
			for i := 1; i < len(frames); i++ {
				if !follows(frame.NumberOf(frames[i-1]), frame.NumberOf(frames[i])) {
					return frames[:i]
				}
			}
			return frames
		}
	}
}

func padsTheEnd(d *decoder) {
	d.cut = func(file []byte, size int) [][]byte {
		return slices.Collect(slices.Chunk(append(file, make([]byte, (size-len(file)%size)%size)...), size))
	}
}

func TestEachFaultWithFramesFailsTheCaseNamedForIt(t *testing.T) {
	testFaults(t, Task{From: layer.Frames, To: layer.Frames}, []fault{
		{"gives up one error early", "rs-word-0-t-errors", correcting(func(before, after []byte) bool { return errorsIn(0, before, after) < 47 })},
		{"takes word 4 for a weaker one", "rs-word-4-t-errors", correcting(func(before, after []byte) bool { return errorsIn(4, before, after) <= 15 })},
		{"never mends a word's last byte", "rs-word-7-t-errors", correcting(func(before, after []byte) bool {
			copy(after[frame.Index(0, 254):], before[frame.Index(0, 254):])
			return true
		})},
		{"demands a perfect marker", "marker-bit-errors", correcting(func(before, _ []byte) bool {
			return frame.Marker(binary.BigEndian.Uint64(before)) == profile.SyncMarker
		})},
		{"passes on what it cannot correct", "rs-word-3-t-plus-1-errors", func(d *decoder) {
			d.correct = func(f []byte) bool {
				corrects(f)
				return true
			}
		}},
		{"demands rising frame numbers", "frame-number-wrap", framesWhile(func(previous, next frame.Number) bool { return next > previous })},
		{"stops at a gap in the numbers", "frame-number-gap", framesWhile(func(previous, next frame.Number) bool { return next == previous+1 })},
		{"spends a frame on locking", "first-frame", func(d *decoder) { d.frames = func(f [][]byte) [][]byte { return f[1:] } }},
		{"waits for the next marker", "last-frame", func(d *decoder) { d.frames = func(f [][]byte) [][]byte { return f[:len(f)-1] } }},
		{"pads a frame that is cut short", "file-cut-in-frame-number", func(d *decoder) {
			padsTheEnd(d)
			d.correct = func(f []byte) bool { return corrects(f) || bytes.HasSuffix(f, make([]byte, 16)) }
		}},
	})
}

// rewriting has each VCDU's header misread, or the VCDU dropped, by a rule that also sees the last header of its channel.
func rewriting(rule func(h *vcdu.Header, last *vcdu.Header, data []byte) bool) func(*decoder) {
	return func(d *decoder) {
		d.vcdus = func(vcdus []*vcdu.VCDU) []*vcdu.VCDU {
			var last [vcdu.Channels]*vcdu.Header
			return slices.DeleteFunc(vcdus, func(v *vcdu.VCDU) bool {
				h := v.Header()
				keep := rule(&h, last[h.VCID], v.Data())
				if v.SetHeader(h); keep {
					last[h.VCID] = &h
				}
				return !keep
			})
		}
	}
}

func dropping(rule func(vcdu.Header, []byte) bool) func(*decoder) {
	return rewriting(func(h, _ *vcdu.Header, data []byte) bool { return !rule(*h, data) })
}

// filtering has packets dropped by a rule that also sees those of its type that were kept.
func filtering(drop func(place vcdu.Place, p packet.Packet, earlier []packet.Packet) bool) func(*decoder) {
	return func(d *decoder) {
		extract := d.extract
		d.extract = func(vcdus []*vcdu.VCDU, emit func(vcdu.Place, []byte)) error {
			kept := map[*packet.Type][]packet.Packet{}
			return extract(vcdus, func(place vcdu.Place, src []byte) {
				if p, _ := packet.Parse(slices.Clone(src)); !drop(place, p, kept[p.Type]) {
					kept[p.Type] = append(kept[p.Type], p)
					emit(place, src)
				}
			})
		}
	}
}

func against(rule func(p, q packet.Packet) bool) func(*decoder) {
	return filtering(func(_ vcdu.Place, p packet.Packet, earlier []packet.Packet) bool {
		return slices.ContainsFunc(earlier, func(q packet.Packet) bool { return rule(p, q) })
	})
}

func TestEachFaultWithPacketsFailsTheCaseNamedForIt(t *testing.T) {
	testenv.Long(t)
	const fill = 0x39
	testFaults(t, Task{From: layer.VCDUs, To: layer.Packets}, []fault{
		{"takes pointer 441 for illegal", "pointer-441", dropping(func(h vcdu.Header, _ []byte) bool { return h.Pointer == 441 })},
		{"takes pointer 511 for an idle VCDU", "pointer-511", dropping(func(h vcdu.Header, _ []byte) bool { return h.Pointer == 511 })},
		{"ignores channels 5 to 7", "dumped-late", dropping(func(h vcdu.Header, _ []byte) bool { return h.VCID > 4 })},
		{"knows only channel 5 as a dump", "dumped-all-channels", dropping(func(h vcdu.Header, _ []byte) bool { return h.VCID > 5 })},
		{"takes 39h in a carry-over for FILL", "fill-value-in-data", dropping(func(_ vcdu.Header, data []byte) bool { return data[0] == fill })},
		{"drops a VCDU that points at FILL", "fill-at-pointer", dropping(func(h vcdu.Header, data []byte) bool { return h.Pointer < 442 && data[h.Pointer] == fill })},
		{"demands rising VCDU numbers", "vcdu-sequence-wrap", rewriting(func(h, last *vcdu.Header, _ []byte) bool { return last == nil || h.Sequence > last.Sequence })},
		{"ignores VCDU numbers", "spanning-splice", rewriting(func(h, last *vcdu.Header, _ []byte) bool {
			if last != nil {
				h.Sequence = (last.Sequence + 1) % vcdu.SequenceModulus
			}
			return true
		})},
		{"ignores a channel's first pointer", "start-inside-packet", rewriting(func(h, last *vcdu.Header, _ []byte) bool {
			if last == nil {
				h.Pointer = 0
			}
			return true
		})},
		{"has one buffer for all channels", "channels-interleaved", rewriting(func(h, _ *vcdu.Header, _ []byte) bool {
			if h.VCID < packet.FillChannel {
				h.VCID = 0
			}
			return true
		})},
		{"fills a lost VCDU with zeros", "spanning-middle-lost", func(d *decoder) {
			d.vcdus = func(vcdus []*vcdu.VCDU) []*vcdu.VCDU {
				for i := len(vcdus) - 1; i > 0; i-- {
					if h, before := vcdus[i].Header(), vcdus[i-1].Header(); h.VCID == before.VCID && h.Sequence == before.Sequence+2 {
						vcdus = slices.Insert(vcdus, i, new(vcdu.VCDU))
						vcdus[i].SetHeader(vcdu.Header{VCID: h.VCID, Sequence: h.Sequence - 1, Pointer: vcdu.NoStart})
					}
				}
				return vcdus
			}
		}},
		{"merges dumps by the raw number", "dumped-across-wrap", func(d *decoder) {
			d.vcdus = func(vcdus []*vcdu.VCDU) []*vcdu.VCDU {
				return slices.SortedStableFunc(slices.Values(vcdus), func(v, w *vcdu.VCDU) int { return cmp.Compare(v.Header().Sequence, w.Header().Sequence) })
			}
		}},
		{"gives up at a bad pointer", "pointer-illegal-442", func(d *decoder) {
			d.extract = func(vcdus []*vcdu.VCDU, emit func(vcdu.Place, []byte)) error {
				e := vcdu.NewExtractor(emit)
				if slices.ContainsFunc(vcdus, func(v *vcdu.VCDU) bool { return e.Add(v) != nil }) {
					return &Failure{Reason: "it crashed"}
				}
				return nil
			}
		}},
		{"pads a VCDU that is cut short", "file-cut-in-packet-data", padsTheEnd},
		{"needs a whole header in one VCDU", "header-split", filtering(func(place vcdu.Place, p packet.Packet, _ []packet.Packet) bool {
			return place.Offset+p.Len()-len(p.Data) > vcdu.DataSize
		})},
		{"has room for 512 bytes", "packet-sizes", filtering(func(_ vcdu.Place, p packet.Packet, _ []packet.Packet) bool { return p.Len() > 512 })},
		{"lacks one type", "packet-types", filtering(func(_ vcdu.Place, p packet.Packet, _ []packet.Packet) bool { return p.Type == packet.PPR4 })},
		{"drops equal packets as repeats", "packets-identical", against(func(p, q packet.Packet) bool { return bytes.Equal(p.Append(nil), q.Append(nil)) })},
		{"demands rising packet numbers", "packet-sequence-wrap", against(func(p, q packet.Packet) bool { return p.PSN <= q.PSN })},
		{"demands rising times", "rim-20-bit-wrap", against(func(p, q packet.Packet) bool { return p.Timed && q.Timed && p.Time < q.Time })},
	})
}
