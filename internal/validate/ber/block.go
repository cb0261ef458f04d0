package ber

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/ground/receiver"
)

// edge is how many bytes are sent before and after a block and not counted, so that it is as if cut from an endless stream.
const edge = 32

// block is a run of frames through the channel.
type block struct {
	random *rand.ChaCha8
	level  Level
	frames int
}

func newBlock(seed uint64, level Level, number int64, frames int) block {
	var key [32]byte
	for i, v := range []uint64{seed, uint64(level), uint64(number)} {
		binary.LittleEndian.PutUint64(key[8*i:], v)
	}
	return block{rand.NewChaCha8(key), level, frames}
}

func (b block) bytes(n int) []byte {
	data := make([]byte, n)
	_, _ = b.random.Read(data) // it never fails
	return data
}

func (b block) run(ctx context.Context, d Decoder) (Counts, error) {
	const half = 3.010299956639812 // dB
	switch p := frame.DefaultProfile(); d {
	case Viterbi14:
		return b.viterbi(p.CascadeCode(), b.level.DB()-2*half)
	case Viterbi7:
		return b.viterbi(p.MDSCode(), b.level.DB()-half)
	default:
		return b.receive(ctx, p)
	}
}

func (b block) transmit(code conv.Code, data []byte, esn0 float64) ([]int8, error) {
	encoder, err := conv.NewEncoder(code)
	if err != nil {
		return nil, err
	}
	return channel.NewNoise(b.random.Uint64(), esn0).Append(nil, encoder.Append(nil, data)), nil
}

// viterbi counts each 2048 bytes as a frame.
func (b block) viterbi(code conv.Code, esn0 float64) (c Counts, err error) {
	sent := b.bytes(b.frames*frame.Size + 2*edge)
	symbols, err := b.transmit(code, sent, esn0)
	if err != nil {
		return c, err
	}
	decoder, err := viterbi.New(code)
	if err != nil {
		return c, err
	}
	got := decoder.Decode(nil, symbols, nil)
	for at := edge; at < len(sent)-edge; at += frame.Size {
		c.compare(sent[at:at+frame.Size], got[at:at+frame.Size])
	}
	return c, nil
}

// receive tells the receiver nothing, and starts it at a random symbol phase and polarity.
func (b block) receive(ctx context.Context, p frame.Profile) (c Counts, err error) {
	coder, err := frame.NewCoder(p)
	if err != nil {
		return c, err
	}
	sent, luck := b.bytes(edge), b.random.Uint64()
	for i := range b.frames + 1 {
		sent = coder.Append(sent, frame.Number(luck>>16)+frame.Number(i), b.bytes(frame.DataSize))
	}
	symbols, err := b.transmit(p.CascadeCode(), sent[:b.frames*frame.Size+2*edge], channel.EsN0(b.level.DB(), channel.PacketCode))
	if err != nil {
		return c, err
	}
	skip, sign := int64(luck%32), int8(luck>>8&2)-1
	in := make([]byte, 0, len(symbols))
	for _, y := range symbols[skip:] {
		in = append(in, byte(sign*y))
	}
	summary, err := receiver.Decode(ctx, bytes.NewReader(in), receiver.Options{Format: "i8", Threads: 1}, receiver.Sink{
		Frame: func(f receiver.Frame) error {
			nearest := int((f.FirstSymbol + skip + frame.Symbols/2) / frame.Symbols)
			c.compare(sent[edge+min(nearest, b.frames)*frame.Size:][:frame.Size], f.Bytes)
			return nil
		},
	})
	c.Frames, c.Lost, c.Rescued = int64(b.frames), int64(b.frames)-c.Frames, summary.Rescued
	return c, err
}

// compare counts a frame that came through.
func (c *Counts) compare(sent, got []byte) {
	var errors int64
	for i := range sent {
		errors += int64(bits.OnesCount8(sent[i] ^ got[i]))
	}
	c.add(Counts{Frames: 1, Wrong: min(errors, 1), BitErrors: errors, BitErrorSquares: errors * errors})
}
