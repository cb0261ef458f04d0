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
	input     int
	offset    int64
	print     *fingerprint // nil if the frame's end is not in the stream
	agreement float64      // the correlation of its hard decisions with what was sent
	cut       bool         // by TDM
	group     int          // of the pieces with its fingerprint
	likeness  float64      // of its fingerprint to theirs
	solved    bool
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
	kept.agreement = math.Erf(math.Sqrt(kept.share() / (1 - kept.share()) / 2))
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

// byFingerprint puts each piece with those that it is most like. Idle frames can be much alike,
// so a group takes only the likest piece from each unbroken run of frames.
func (m *Merger) byFingerprint() (groups [][]*piece) {
	add := func(p *piece, group int) {
		if group == len(groups) {
			groups, p.likeness = append(groups, nil), 1
		}
		p.group, groups[group] = group, append(groups[group], p)
	}
	for _, p := range m.pieces {
		sameRun := func(q *piece) bool { return q.input == p.input && (q.at()-p.at())%frame.Symbols == 0 }
		best := len(groups)
		p.likeness = 5.5 / math.Sqrt(printSymbols) // which chance gives once in 50 million pairs
		for i, group := range groups {
			likeness := 0.0
			for _, q := range group {
				if !sameRun(q) {
					likeness = max(likeness, p.likenessTo(q))
				}
			}
			if likeness > p.likeness && !slices.ContainsFunc(group, func(q *piece) bool { return sameRun(q) && q.likeness >= likeness }) {
				best, p.likeness = i, likeness
			}
		}
		if add(p, best); len(groups[best]) > 1 {
			if i := slices.IndexFunc(groups[best], sameRun); groups[best][i] != p {
				rival := groups[best][i]
				groups[best] = slices.Delete(groups[best], i, i+1)
				add(rival, len(groups))
			}
		}
	}
	return groups
}

// likenessTo returns the correlation of two fingerprints, or 0 if it is under half of what one frame would give.
func (p *piece) likenessTo(q *piece) float64 {
	if p.print == nil || q.print == nil {
		return 0
	}
	differ := 0
	for k, word := range p.print {
		differ += bits.OnesCount64(word ^ q.print[k])
	}
	if likeness := 1 - 2*float64(differ)/printSymbols; likeness > p.agreement*q.agreement/2 {
		return likeness
	}
	return 0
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
