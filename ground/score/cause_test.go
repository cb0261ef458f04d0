package score

import (
	"bytes"
	"encoding/hex"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func bytewise(f func(byte) byte) func([]byte) []byte {
	return func(u []byte) []byte {
		for i := range u {
			u[i] = f(u[i])
		}
		return u
	}
}

func flip(places ...int) func([]byte) []byte {
	return func(u []byte) []byte {
		for _, i := range places {
			u[i] ^= 0x55
		}
		return u
	}
}

func bare(f []byte) []byte {
	_, b, _ := frame.Parse(slices.Clone(f[:10]), f)
	return b
}

func TestAMistakeInEveryUnitIsRecognised(t *testing.T) {
	testenv.Long(t)
	coder, _ := frame.NewCoder(frame.DefaultProfile())
	frames, vcdus, packets := layers[:1], layers[1:2], layers[2:]
	for _, c := range []struct {
		cause  CauseID
		layers []layer.Layer
		change func([]byte) []byte
	}{
		{"inverted", layers, bytewise(func(b byte) byte { return ^b })},
		{"bits-reversed", layers, bytewise(bits.Reverse8)},
		{"one-byte-long", layers, func(u []byte) []byte { return append(u, 0xEE) }},
		{"one-byte-short", layers, func(u []byte) []byte { return u[:len(u)-1] }},
		{"size-field", packets, func(u []byte) []byte { sizeSpan.Put(u, sizeSpan.Get(u)-1); return u }},
		{"header-off", vcdus, func(u []byte) []byte { return u[4:] }},
		{"marker-off", frames, func(u []byte) []byte { return u[8:] }},
		{"parity-off", frames, bare},
		{"marker-and-parity-off", frames, func(u []byte) []byte { return bare(u)[8:] }},
		{"parity-cut-from-end", frames, func(u []byte) []byte { return u[:2048-254] }},
		{"marker-differs", frames, flip(0)},
		{"parity-differs", frames, flip(2047)},
		{"not-corrected", frames, flip(100, 200)},
		{"not-rejected", frames, flip(105, 113, 121, 129, 137, 145, 153, 161)},
		{"miscorrected", frames, func(u []byte) []byte { return coder.Append(nil, frame.NumberOf(u), flip(99)(bare(u))[10:]) }},
	} {
		for _, l := range c.layers {
			// The first units are lost as well, so that their place alone cannot tell which is which.
			skipped := 40
			if c.cause == "header-off" {
				skipped = 0
			}
			units := sample().units[l][skipped:]
			r := scoreOf(t, l, each(units, c.change)...)
			if assert.NotEmpty(t, r.Causes, "%s %s", c.cause, l) {
				assert.Equal(t, c.cause, r.Causes[0].ID, l)
				// Packets of six bytes are too short to be told from their like once they are changed.
				long := slices.DeleteFunc(slices.Clone(units), func(u []byte) bool { return len(u) < 20 })
				assert.GreaterOrEqual(t, r.Causes[0].Count, int64(len(long))*95/100, "%s %s: %s", c.cause, l, r.Summary())
			}
		}
	}
}

func TestAShiftOfTheWholeOutputIsRecognised(t *testing.T) {
	for _, l := range layers {
		file := slices.Concat(sample().units[l]...)
		for shift, detail := range map[int]string{3: "3 bits late", -2: "2 bits early"} {
			shifted := new(big.Int).Lsh(new(big.Int).SetBytes(file), uint(8-shift)).FillBytes(make([]byte, len(file)+2))[1:]
			r := scoreOf(t, l, shifted)
			assert.Equal(t, CauseID("shifted"), r.Causes[0].ID, l)
			assert.Greater(t, r.Causes[0].Count, r.Sent/2, l)
			assert.Equal(t, detail, r.Findings[0].Detail, l)
		}
	}
}

func TestAMistakeInSomeUnitsLeavesTheOthersRight(t *testing.T) {
	frames := sample().copyOf(layer.Frames)
	copy(frames[20:], each(frames[20:25], bytewise(func(b byte) byte { return ^b })))
	frames[50] = frames[50][:700]
	r := scoreOf(t, layer.Frames, frames...)
	assert.Equal(t, counts{Wrong: 6}, faultsOf(r))
	assert.Equal(t, []CauseID{"inverted", "cut-short"}, causesOf(r))
}

func TestOutputWrittenAsTextOnWindowsIsRecognised(t *testing.T) {
	for _, l := range layers {
		file := slices.Concat(sample().units[l]...)
		assert.Equal(t, CauseID("text-mode"), scoreOf(t, l, bytes.ReplaceAll(file, []byte{0x0A}, []byte{0x0D, 0x0A})).Causes[0].ID, l)
		wide := []byte{0xFF, 0xFE}
		for _, b := range file[:5000] {
			wide = append(wide, b, 0)
		}
		assert.Contains(t, scoreOf(t, l, wide).Causes[0].Advice, "UTF-16", l)
	}
}

func TestParityLeftInVCDUsIsRecognised(t *testing.T) {
	r := scoreOf(t, layer.VCDUs, each(sample().units[layer.Frames], func(f []byte) []byte { return f[10:1794] })...)
	assert.Equal(t, counts{Wrong: r.Sent / 2}, faultsOf(r))
	assert.Equal(t, []CauseID{"parity-left-in"}, causesOf(r))
}

func TestAVCDUHeaderLeftInPacketsIsRecognised(t *testing.T) {
	output := sample().copyOf(layer.Packets)
	i := slices.IndexFunc(output, func(p []byte) bool { return len(p) > 100 })
	output[i] = slices.Insert(output[i], 50, 0x20, 0, 2, 9)[:len(output[i])]
	assert.Equal(t, []CauseID{"header-left-in"}, causesOf(scoreOf(t, layer.Packets, output...)))
}

func TestOutputOfAnotherFormIsRecognised(t *testing.T) {
	frames := slices.Concat(sample().units[layer.Frames][:4]...)
	var unpacked []byte
	for i := range 8 * len(frames) {
		unpacked = append(unpacked, frames[i/8]>>(7-i%8)&1)
	}
	assert.Equal(t, []CauseID{"unpacked"}, causesOf(scoreOf(t, layer.Frames, unpacked)))
	assert.Equal(t, []CauseID{"text"}, causesOf(scoreOf(t, layer.Frames, []byte(hex.Dump(frames)))))
	assert.Contains(t, scoreOf(t, layer.VCDUs, frames).Causes[0].Advice, "the sync marker and the parity left on")
	assert.Equal(t, "this looks like VCDUs, not packets", scoreOf(t, layer.Packets, sample().units[layer.VCDUs]...).Causes[0].Advice)
	for _, l := range layers {
		r := scoreOf(t, l, each(sample().units[l], func(u []byte) []byte { return append([]byte{0, 0, 7, 0xFE}, u...) })...)
		assert.Equal(t, []CauseID{"stray-bytes"}, causesOf(r), l)
		assert.Equal(t, counts{Invented: r.Sent}, faultsOf(r), l)
	}
}

func TestTheOutputOfAnotherRunIsRecognised(t *testing.T) {
	other := newDownlink(7, 300)
	for _, l := range layers {
		long := slices.DeleteFunc(other.copyOf(l), func(u []byte) bool { return len(u) < 20 }) // DDS1 is the same in both
		assert.Equal(t, []CauseID{"other-run"}, causesOf(scoreOf(t, l, long...)), l)
	}
}

func TestUnitsAreFoundAgainAfterLongNoise(t *testing.T) {
	static := noise(rand.New(rand.NewPCG(5, 5)), 100_001)
	for _, l := range layers {
		units := sample().units[l]
		r := scoreOf(t, l, slices.Concat(units[:20], [][]byte{static}, units[20:])...)
		assert.Equal(t, r.Sent, r.Right, l)
		assert.Zero(t, r.Wrong, l)
	}
}

func TestWhatTheLostPacketsHaveInCommonIsRecognised(t *testing.T) {
	d := sample()
	end := func(place vcdu.Place, p packet.Packet) int { return place.Offset + p.Len() }
	for cause, drop := range map[CauseID]func(int, vcdu.Place, packet.Packet) bool{
		"dumped":       func(_ int, place vcdu.Place, _ packet.Packet) bool { return place.VCID == 5 },
		"spanning":     func(_ int, place vcdu.Place, p packet.Packet) bool { return end(place, p) > 442 },
		"split-header": func(_ int, place vcdu.Place, p packet.Packet) bool { return end(place, p)-len(p.Data) > 442 },
		"pointer-511":  func(_ int, place vcdu.Place, p packet.Packet) bool { return end(place, p) > 884 },
		"dump-edge": func(_ int, place vcdu.Place, p packet.Packet) bool {
			sequence := place.Index % vcdu.SequenceModulus
			return place.VCID.Home() == 1 && (sequence == 19 || sequence == 29) && end(place, p) > 442
		},
		"start":        func(i int, _ vcdu.Place, _ packet.Packet) bool { return i == 0 },
		"end":          func(i int, _ vcdu.Place, _ packet.Packet) bool { return i == len(d.places)-1 },
		"kind":         func(_ int, _ vcdu.Place, p packet.Packet) bool { return p.Type == packet.MAG1 },
		"counter-wrap": func(_ int, _ vcdu.Place, p packet.Packet) bool { return p.PSN == 0 },
	} {
		assert.Equal(t, []CauseID{cause}, causesOf(scoreOf(t, layer.Packets, d.packetsWithout(drop)...)))
	}
	scattered := d.packetsWithout(func(i int, _ vcdu.Place, _ packet.Packet) bool { return i%97 == 50 })
	assert.Empty(t, scoreOf(t, layer.Packets, scattered...).Causes, "losses with nothing in common")
}

func TestTroubleAtAWrapNamesTheCounter(t *testing.T) {
	d := sample()
	advice := func(l layer.Layer, output [][]byte) (all string) {
		for _, c := range scoreOf(t, l, output...).Causes {
			all += c.Advice
		}
		return all
	}
	assert.Contains(t, advice(layer.Frames, d.units[layer.Frames][:30]), frameCounter)
	assert.Contains(t, advice(layer.VCDUs, d.units[layer.VCDUs][:120]), frameCounter)
	assert.Contains(t, advice(layer.Packets, d.packetsWithout(func(i int, _ vcdu.Place, _ packet.Packet) bool { return d.frames[i] >= 30 })), frameCounter)
	assert.Contains(t, advice(layer.VCDUs, slices.DeleteFunc(d.copyOf(layer.VCDUs), func(v []byte) bool { return sequenceSpan.Get(v) == 0 })), vcduCounter)
	assert.Contains(t, advice(layer.Packets, d.packetsWithout(func(_ int, place vcdu.Place, p packet.Packet) bool {
		return place.Index*442+int64(place.Offset+p.Len()) > vcdu.SequenceModulus*442
	})), vcduCounter)
	assert.Contains(t, advice(layer.Packets, d.packetsBy(func(i int64) int64 { return i % vcdu.SequenceModulus })), vcduCounter, "sorted by the raw number")
	assert.Contains(t, advice(layer.Packets, d.packetsWithout(func(_ int, _ vcdu.Place, p packet.Packet) bool {
		return p.Timed && p.Time.Reading().RIM < 1000
	})), rimCounter)
}
