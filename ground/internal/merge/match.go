package merge

import (
	"cmp"
	"context"
	"encoding/binary"
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// printSymbols at a frame's end are scrambled by parity, so they tell it from any other, however alike their data.
const printSymbols = 30 * feedback.RowSymbols

type fingerprint [printSymbols / 64]uint64

// piece is a framer.Piece whose symbols are in the spool.
type piece struct {
	framer.Piece
	Origin
	input  int
	offset int64
	print  *fingerprint // nil if the frame's end is not in the stream
	cut    bool         // by TDM
	group  int          // of the pieces with its fingerprint
	solved bool
}

// AddPiece takes what the stream has of a frame that did not decode.
func (m *Merger) AddPiece(p framer.Piece, from Origin) error {
	if m.symbols.Len() >= m.room {
		m.counts.Full = true
		return nil
	}
	kept := &piece{Piece: p, Origin: from, input: m.input, offset: m.symbols.Len()}
	if p.From <= frame.Symbols-printSymbols && p.To >= frame.Symbols {
		packed := symbol.AppendPacked(nil, p.Symbols[frame.Symbols-printSymbols:frame.Symbols])
		kept.print = new(fingerprint)
		for i := range kept.print {
			kept.print[i] = binary.BigEndian.Uint64(packed[8*i:])
		}
	}
	bytes := make([]byte, len(p.Symbols))
	for i, y := range p.Symbols {
		bytes[i] = byte(y)
	}
	kept.Symbols, m.pieces = nil, append(m.pieces, kept)
	return m.symbols.Append(bytes)
}

// share is the share of a piece's power that is signal, by its markers.
func (p *piece) share() float64 {
	if p.Head == 0 || p.Tail == 0 {
		return min(p.Head+p.Tail, mostShare)
	}
	return min((p.Head+p.Tail)/2, mostShare)
}

// agreement is the correlation of a piece's hard decisions with what was sent.
func (p *piece) agreement() float64 { return math.Erf(math.Sqrt(p.share() / (1 - p.share()) / 2)) }

// combine finds the pieces that are of one frame, and decodes their sum. It knows them by their
// symbols, or else by their numbers. Last it tries the ends of streams with the starts of others.
func (m *Merger) combine(ctx context.Context, threads int) error {
	alike := m.byFingerprint()
	if err := m.solve(ctx, threads, alike); err != nil {
		return err
	}
	m.spreadNumbers(alike)
	if err := m.solve(ctx, threads, m.byNumber()); err != nil {
		return err
	}
	if err := m.solve(ctx, threads, m.handovers()); err != nil {
		return err
	}
	m.spreadNumbers(alike)
	return nil
}

func (m *Merger) byFingerprint() (groups [][]*piece) {
	var leaders []*piece // the strongest of each group
	for _, p := range m.pieces {
		// Chance gives such a correlation once in 50 million pairs.
		best, most := len(groups), 5.5/math.Sqrt(printSymbols)
		for i, leader := range leaders {
			if p.print == nil || leader.print == nil {
				continue
			}
			differ := 0
			for k, word := range p.print {
				differ += bits.OnesCount64(word ^ leader.print[k])
			}
			if fit := 1 - 2*float64(differ)/printSymbols; fit > most && fit > p.agreement()*leader.agreement()/2 {
				best, most = i, fit
			}
		}
		if best == len(groups) {
			groups, leaders = append(groups, nil), append(leaders, p)
		} else if p.share() > leaders[best].share() {
			leaders[best] = p
		}
		p.group, groups[best] = best, append(groups[best], p)
	}
	return groups
}

// spreadNumbers numbers pieces by their neighbours in a stream, and by their fellows in other streams.
func (m *Merger) spreadNumbers(alike [][]*piece) {
	var queue []int
	index := map[*piece]int{}
	for i, p := range m.pieces {
		if index[p] = i; p.Numbered {
			queue = append(queue, i)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		i, p := queue[0], m.pieces[queue[0]]
		give := func(k int, number frame.Number) {
			if q := m.pieces[k]; !q.Numbered {
				q.Number, q.Numbered, queue = number, true, append(queue, k)
			}
		}
		for _, q := range alike[p.group] {
			give(index[q], p.Number)
		}
		for _, k := range []int{i - 1, i + 1} {
			if k >= 0 && k < len(m.pieces) && m.pieces[k].input == p.input && m.pieces[k].at()-p.at() == int64(k-i)*frame.Symbols {
				give(k, p.Number+frame.Number(k-i))
			}
		}
	}
}

func (p *piece) at() int64 { return p.Piece.FirstSymbol }

// byNumber leaves out the groups that have been tried.
func (m *Merger) byNumber() (groups [][]*piece) {
	numbered := map[frame.Number][]*piece{}
	for _, p := range m.pieces {
		if p.Numbered && !p.solved {
			numbered[p.Number] = append(numbered[p.Number], p)
		}
	}
	for _, number := range slices.Sorted(maps.Keys(numbered)) {
		if g := numbered[number]; slices.ContainsFunc(g, func(p *piece) bool { return p.group != g[0].group }) {
			groups = append(groups, g)
		}
	}
	return groups
}

// handovers pairs a frame that ends a stream with the few likeliest that start another, where numbers cannot tell.
func (m *Merger) handovers() (groups [][]*piece) {
	const tries = 4
	for _, head := range m.pieces {
		if head.solved || head.To >= frame.Symbols {
			continue
		}
		tails := slices.DeleteFunc(slices.Clone(m.pieces), func(p *piece) bool {
			return p.solved || p.From == 0 || p.Numbered && head.Numbered || !promising([]*piece{head, p})
		})
		apart := func(p *piece) time.Duration { return p.Received.Sub(head.Received).Abs() }
		slices.SortStableFunc(tails, func(a, b *piece) int { return cmp.Compare(apart(a), apart(b)) })
		for _, tail := range tails[:min(len(tails), tries)] {
			groups = append(groups, []*piece{head, tail})
		}
	}
	return groups
}
