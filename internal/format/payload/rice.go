package payload

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/gllcds/gllcds/codec/bitio"
	"github.com/gllcds/gllcds/codec/rice"
	"github.com/gllcds/gllcds/format/packet"
)

// A channel is one column of a packet's data sets, which is compressed by itself.
type channel uint8

const (
	octet         channel = iota // one byte
	reversedOctet                // one byte with its bits in reverse order
	word                         // two bytes, whose lowest bit is split off before coding
	twistWord                    // a word that gains twistStep in each set
)

// twistStep is the rotor's turn in a minor frame (GLL-3-280 §3.10.5.2.3).
const twistStep = 2295

// A plan is the arrangement of a Rice packet. Its data area is a count, the status bytes of every
// row as they are, and then each channel in blocks.
type plan struct {
	status   int // bytes at the start of a row
	channels []channel
	block    int  // rows in a block; 0 for the type's Block
	spare    bool // the count is always 1, and the packet full
}

func times(n int, c channel) []channel { return slices.Repeat([]channel{c}, n) }

// plans holds the tables in each type's section. A row is a data set, except that UVS3 makes one
// channel of all its bytes.
var plans = map[*packet.Type]*plan{
	packet.AACS3: {channels: []channel{word, word, twistWord, word, word, word}},
	packet.MAG3:  {status: 2, channels: times(9, word)},
	packet.PLS3:  {channels: times(51, octet)},
	packet.PPR2:  {channels: times(18, octet)},
	packet.PPR4:  {channels: slices.Concat(times(1, reversedOctet), times(17, octet), times(2, word)), spare: true},
	packet.UVS3:  {channels: times(1, octet), block: 14},
}

func (c channel) size() int {
	if c >= word {
		return 2
	}
	return 1
}

// shape returns the bytes in a row and the rows in a block.
func (p *plan) shape(t *packet.Type) (row, block int) {
	row = p.status
	for _, c := range p.channels {
		row += c.size()
	}
	if p.block == 0 {
		return row, t.Block
	}
	return row, p.block
}

// Compress appends the data area of t, a Rice type other than NIMS, for a multiple of t.Block sets.
// If that would be longer than the sets, it returns dst and false: they must go as t.Plain.
func Compress(dst []byte, t *packet.Type, sets []byte) (data []byte, ok bool) {
	p := plans[t]
	row, block := p.shape(t)
	count := len(sets) / t.Plain.SetSize()
	if p.spare {
		count = 1
	}
	data = append(dst, byte(count))
	for at := 0; p.status > 0 && at < len(sets); at += row {
		data = append(data, sets[at:at+p.status]...)
	}
	w := bitio.NewWriter(data)
	column := p.status
	for _, c := range p.channels {
		c.write(w, sets[column:], row, block)
		column += c.size()
	}
	if data = w.Bytes(); len(data)-len(dst) > len(sets) {
		return dst, false
	}
	return data, true
}

// Expand undoes Compress, and appends the sets.
func Expand(dst []byte, t *packet.Type, data []byte) (sets []byte, err error) {
	p := plans[t]
	if p == nil {
		return dst, fmt.Errorf("%s is not compressed by channels", t)
	}
	if len(data) == 0 {
		return dst, fmt.Errorf("%s: %w", t, ErrTruncated)
	}
	count := int(data[0])
	if p.spare {
		count = t.Block
	}
	if count == 0 || count%t.Block != 0 || count > t.Plain.MaxSets {
		return dst, fmt.Errorf("%s: %w: it cannot hold %d minor frames (GLL-3-280 §%s)", t, ErrCorrupt, count, t.Section)
	}
	sets = append(dst, make([]byte, count*t.Plain.SetSize())...)
	rows := sets[len(dst):]
	row, block := p.shape(t)
	r := bitio.NewReader(data[1:])
	for at := 0; at < len(rows); at += row {
		for i := range p.status {
			rows[at+i] = byte(r.Read(8))
		}
	}
	column := p.status
	for i, c := range p.channels {
		if err := c.read(r, rows[column:], row, block); err != nil {
			return dst, fmt.Errorf("%s, channel %d: %w", t, i+1, classify(err))
		}
		column += c.size()
	}
	if err := checkEnd(r.Left()); err != nil {
		return dst, fmt.Errorf("%s: %w", t, err)
	}
	return sets, nil
}

// width returns the bits of a value that go through the coder.
func (c channel) width() int {
	if c >= word {
		return 15
	}
	return 8
}

// write codes the channel whose first value starts column. That value goes raw, as the reference of the
// first block. Each block's last value is the reference of the next.
func (c channel) write(w *bitio.Writer, column []byte, row, block int) {
	var buf [rice.MaxBlock]uint16
	var prev uint16
	for at := 0; at < len(column); at += row * block {
		values := buf[:block]
		c.gather(values, column[at:], row)
		if c >= word {
			var low uint32
			for i, v := range values {
				low, values[i] = low<<1|uint32(v&1), v>>1
			}
			w.Write(low, block)
		}
		if at == 0 {
			prev, values = values[0], values[1:]
			w.Write(uint32(prev), c.width())
		}
		rice.Encode(w, c.width(), prev, values)
		prev = buf[block-1]
	}
}

func (c channel) read(r *bitio.Reader, column []byte, row, block int) error {
	var buf [rice.MaxBlock]uint16
	var prev uint16
	for at := 0; at < len(column); at += row * block {
		var low uint32
		if c >= word {
			low = r.Read(block)
		}
		values, coded := buf[:block], buf[:block]
		if at == 0 {
			prev = uint16(r.Read(c.width()))
			values[0], coded = prev, values[1:]
		}
		if err := rice.Decode(r, c.width(), prev, coded); err != nil {
			return err
		}
		prev = values[block-1]
		if c >= word {
			for i, v := range values {
				values[i] = v<<1 | uint16(low>>(block-1-i)&1)
			}
		}
		c.scatter(column[at:], row, values)
	}
	return nil
}

// gather fills values with one block as the compressor is to see it.
func (c channel) gather(values []uint16, column []byte, row int) {
	for i := range values {
		switch c {
		case octet:
			values[i] = uint16(column[i*row])
		case reversedOctet:
			values[i] = uint16(bits.Reverse8(column[i*row]))
		case word, twistWord:
			values[i] = binary.BigEndian.Uint16(column[i*row:])
		}
	}
	for i := len(values) - 1; c == twistWord && i > 0; i-- {
		values[i] += values[0] - values[i-1] - twistStep
	}
}

// scatter undoes gather.
func (c channel) scatter(column []byte, row int, values []uint16) {
	for i := 1; c == twistWord && i < len(values); i++ {
		values[i] -= values[0] - values[i-1] - twistStep
	}
	for i, v := range values {
		switch c {
		case octet:
			column[i*row] = byte(v)
		case reversedOctet:
			column[i*row] = bits.Reverse8(byte(v))
		case word, twistWord:
			binary.BigEndian.PutUint16(column[i*row:], v)
		}
	}
}
