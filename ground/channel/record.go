package channel

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Record is Transmit for any format but Packed, with the output as a SigMF recording.
// Its metadata has an annotation for every frame, rate change and impairment.
func (c *Channel) Record(ctx context.Context, data, meta io.Writer, src io.Reader) (*Log, error) {
	a, err := c.newAnnotator(meta)
	if err != nil {
		return nil, err
	}
	origin, err := c.seek(src)
	if err != nil {
		return nil, err
	}
	a.start = origin / 8
	l, err := c.transmit(ctx, data, io.TeeReader(src, a), origin)
	if err != nil {
		return nil, err
	}
	for _, m := range a.pending {
		a.write(m, l.InputSymbols)
	}
	return l, a.w.Close()
}

// A frame is known by its coded marker, less the start, which depends on the frame before.
// Searching the clean symbols works for a pipe as well as for a run. Sizes are bytes of symbols.
const (
	codedByte    = byteSymbols / 8
	unsteadyHead = 7
	codedHeader  = codedByte * (frame.MarkerSize + frame.NumberSize)
)

// mark is an annotation of the run's symbols from first up to end, or of a place if they are the same.
type mark struct {
	first, end int64
	sigmf.Annotation
}

// annotator reads the symbols as they go in, and writes annotations in order.
type annotator struct {
	*Channel
	w         *sigmf.Writer
	pending   []mark // by first
	pattern   []byte
	inverters [2]*conv.Inverter
	window    []byte
	start     int64 // the byte of the input at which window starts
	next      int64 // the byte before which no frame can start
}

func (c *Channel) newAnnotator(meta io.Writer) (*annotator, error) {
	if datatypes[c.options.Format] == "" {
		return nil, fmt.Errorf("a SigMF recording cannot hold %s symbols", c.options.Format)
	}
	a, profile := &annotator{Channel: c}, c.line.profile
	for i, code := range []conv.Code{profile.MDSCode(), frame.CDSCode()} {
		var err error
		if a.inverters[i], err = conv.NewInverter(code); err != nil {
			return nil, err
		}
	}
	marker := binary.BigEndian.AppendUint64(nil, uint64(profile.SyncMarker))
	a.pattern = profile.NewMDSEncoder().Append(nil, frame.NewCDSEncoder().Append(nil, marker))[unsteadyHead:]

	captures := a.captures()
	for _, e := range c.options.Events {
		m := mark{e.Symbol, e.Symbol, sigmf.Annotation{Start: c.outputOf(e), Label: string(e.Kind), Comment: e.String()}}
		switch e.Kind {
		case Fade, Outage:
			m.end = e.end()
		case Lead, Double:
			m.Count = c.outputAt(e.Symbol) - m.Start
		default:
			m.Count = 1
		}
		if e.Kind != Skip || c.pass == nil {
			a.pending = append(a.pending, m)
		}
	}
	slices.SortStableFunc(a.pending, func(x, y mark) int { return cmp.Compare(x.Start, y.Start) })
	a.w = sigmf.NewWriter(meta, c.global(captures), captures)
	return a, nil
}

var datatypes = map[Format]sigmf.Datatype{U8: "ru8", I8: "ri8", F32: sigmf.Real, SigMF: sigmf.Real, IQ: sigmf.Complex}

func (c *Channel) global(captures []sigmf.Capture) sigmf.Global {
	g := sigmf.Global{Datatype: datatypes[c.options.Format], Description: "Emulated Galileo downlink: one soft symbol a sample, the higher value meaning 1"}
	if c.pass != nil {
		g.Station = c.pass.Station.String()
	}
	if carrier := c.options.Carrier; c.options.Format == IQ {
		g.SampleRate, g.Subcarrier = carrier.SampleRate, carrier.Subcarrier
		g.Description = "Emulated Galileo downlink: suppressed-carrier BPSK at complex baseband"
		return g
	}
	// Symbols have a sample rate only if it never changes.
	rate := captures[len(captures)-1].SymbolRate
	if !slices.ContainsFunc(captures, func(c sigmf.Capture) bool { return c.SymbolRate != 0 && c.SymbolRate != rate }) {
		g.SampleRate = rate
	}
	return g
}

// redated is how often the recording of a pass states the time afresh, since the light time changes.
const redated = 600 * sclk.Second

// captures returns a capture for each stretch that reaches the output, and marks its rate.
func (a *annotator) captures() []sigmf.Capture {
	var captures []sigmf.Capture
	var last *manifest.Stretch
	var dated sclk.Duration
	for i := range a.spans {
		s := &a.spans[i]
		if s.absent || s.inserted || s.stretch == last && (a.pass == nil || s.elapsed-dated < redated) {
			continue
		}
		c := sigmf.Capture{Start: a.position(s, 0), Code: string(s.stretch.Code), SymbolRate: symbolRate(s.stretch)}
		if len(captures) == 0 && c.Start > 0 {
			captures = append(captures, sigmf.Capture{}) // the leading noise
		}
		if !a.line.utc.IsZero() {
			c.SCLK = new(a.line.timeOf(s.first))
			c.Datetime = a.line.utc.Add(durationOf(c.SCLK.Sub(a.line.start)))
		}
		if a.pass != nil {
			if c.Datetime = a.pass.arrival(*c.SCLK); a.options.Format == IQ {
				c.Frequency = link.Carrier + a.pass.tuning
			}
		}
		if captures, dated = append(captures, c), s.elapsed; s.stretch == last {
			continue
		}
		last = s.stretch
		a.pending = append(a.pending, mark{s.first, s.first, sigmf.Annotation{
			Start: c.Start, Label: fmt.Sprintf("rate %d bps", last.Rate),
			Comment: fmt.Sprintf("%d symbols a second of the %s code", c.SymbolRate, last.Code),
		}})
	}
	if len(captures) == 0 {
		return []sigmf.Capture{{}} // only leading noise is left
	}
	return captures
}

// Write searches the next symbols for frames.
func (a *annotator) Write(packed []byte) (int, error) {
	a.window = append(a.window, packed...)
	end := a.start + int64(len(a.window))
	for a.next = max(a.next, a.start); a.next+codedHeader <= end; {
		rest := a.window[a.next-a.start:]
		i := bytes.Index(rest[unsteadyHead:], a.pattern)
		if i < 0 || i+codedHeader > len(rest) {
			a.next = end - codedHeader + 1
			break
		}
		a.next += int64(i)
		a.next = max(a.next+1, a.markFrame(8*a.next, rest[i:][:codedHeader])/8)
	}
	used := min(a.next, end) - a.start
	a.window, a.start = slices.Delete(a.window, 0, int(used)), a.start+used
	for len(a.pending) > 0 && a.pending[0].end < 8*a.start && a.pending[0].Start < a.outputAt(8*a.start) {
		a.write(a.pending[0], 8*a.start)
		a.pending = a.pending[1:]
	}
	return len(packed), nil
}

// markFrame annotates the frame that starts at a symbol, and returns its end.
func (a *annotator) markFrame(first int64, header []byte) int64 {
	stretches, end := a.line.stretches, first+frame.Symbols
	i := a.line.stretchAt(first)
	if stretches[i].Code != manifest.PacketCode {
		return first
	}
	for _, s := range stretches[i+1 : a.line.stretchAt(end)+1] {
		if s.Code != manifest.PacketCode || s.SCLK.Sub(a.line.timeOf(s.FirstSymbol-1)) > 2*period(&stretches[i])+sclk.Tick {
			end = min(end, s.FirstSymbol) // cut short by a TDM mode, or by a time without modulation
		}
	}
	if a.outputAt(first) == a.outputAt(end) {
		return end
	}
	for _, inverter := range a.inverters {
		header = inverter.Append(nil, header)
	}
	m := mark{first, end, sigmf.Annotation{Start: a.outputAt(first), Label: fmt.Sprintf("frame %d", frame.NumberOf(header))}}
	if !a.line.utc.IsZero() {
		m.Comment = "SCLK " + a.line.timeOf(first).String()
	}
	at, _ := slices.BinarySearchFunc(a.pending, m.Start+1, func(m mark, start int64) int { return cmp.Compare(m.Start, start) })
	a.pending = slices.Insert(a.pending, at, m)
	return end
}

// write writes what there is of a mark in an input of so many symbols.
func (a *annotator) write(m mark, symbols int64) {
	if m.end > m.first {
		m.Count = a.outputAt(min(m.end, symbols)) - m.Start
	}
	if m.first < symbols && m.Start < a.outputAt(symbols) && (m.Count > 0 || m.end == m.first) {
		a.w.Annotate(m.Annotation)
	}
}
