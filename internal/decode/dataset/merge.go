package dataset

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/decode/spool"
)

// maxRuns bounds the memory for a channel whose packets come in no order at all.
// Beyond it, what has come so far is merged by itself.
const maxRuns = 1 << 19

// merger sorts a channel's packets by their position: the count of bytes before them in its VCDUs.
// The packets stay in the spool as they came, and only the breaks between them take memory.
type merger struct {
	spool spool.Spool
	runs  []run
	taken int64 // the positions from 0 up to this have been handed over without waiting
}

// run is packets that lie end to end both on the channel and in the spool.
type run struct {
	position, offset, size int64
	unprotected            bool
}

func (m *merger) add(position int64, bytes []byte, unprotected bool) error {
	if n := len(m.runs); n == 0 || m.runs[n-1].position+m.runs[n-1].size != position || m.runs[n-1].unprotected != unprotected {
		m.runs = append(m.runs, run{position: position, offset: m.spool.Len(), unprotected: unprotected})
	}
	m.runs[len(m.runs)-1].size += int64(len(bytes))
	return m.spool.Append(bytes)
}

func (m *merger) full() bool { return len(m.runs) >= maxRuns }

// drain hands over the packets in order, and returns how many it left out because their place was taken.
func (m *merger) drain(ctx context.Context, take func(position int64, bytes []byte, unprotected bool)) (repeats int, err error) {
	if len(m.runs) == 0 {
		return 0, nil
	}
	defer m.discard()
	slices.SortStableFunc(m.runs, func(a, b run) int { return cmp.Compare(a.position, b.position) })
	in := bufio.NewReaderSize(nil, 1<<16)
	done := m.runs[0].position
	for _, r := range m.runs {
		in.Reset(io.NewSectionReader(&m.spool, r.offset, r.size))
		for position := r.position; position < r.position+r.size; {
			bytes, err := nextPacket(in)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return repeats, err
			}
			end := position + int64(len(bytes))
			if position < done || position >= 0 && position < m.taken {
				repeats++
			} else {
				take(position, bytes, r.unprotected)
				done = end
			}
			position = end
		}
	}
	return repeats, nil
}

// nextPacket returns bytes that are valid until the next read.
func nextPacket(in *bufio.Reader) ([]byte, error) {
	head, err := in.Peek(packet.FixedHeaderSize)
	if err != nil {
		return nil, err
	}
	n, err := packet.Len(head)
	if err != nil {
		return nil, err
	}
	bytes, err := in.Peek(n)
	_, _ = in.Discard(len(bytes)) // they are buffered, so this cannot fail
	return bytes, err
}

func (m *merger) discard() {
	m.spool.Discard()
	m.runs = nil
}
