package runfolder

import (
	"encoding/json"
	"strconv"

	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	framesCSV  = "frames.csv"
	packetsCSV = "packets.csv"
	eventsFile = "events.jsonl"
)

// No field of these lists holds users' text or a comma, so their rows need no quoting.

func number[N ~int | ~int64 | ~uint8 | ~uint16](row []byte, n N) []byte {
	return append(strconv.AppendInt(row, int64(n), 10), ',')
}

func word[S ~string](row []byte, s S) []byte { return append(append(row, s...), ',') }

func listFrames(dir *folder) trace.Observer {
	write, row := to(dir.open(framesCSV)), []byte("frame,sclk,rate,first_symbol,channels\n")
	write(0, row)
	return trace.Observer{Frame: func(f *trace.Frame) {
		row = append(f.Start.Append(number(row[:0], f.Number)), ',')
		row = number(number(row, f.Rate), f.FirstSymbol)
		for _, id := range f.Channels {
			row = append(row, '0'+byte(id), ' ')
		}
		row[len(row)-1] = '\n'
		write(f.End, row)
	}}
}

func listPackets(dir *folder) trace.Observer {
	write, row := to(dir.open(packetsCSV)), []byte("sclk,type,apid,psn,vcid,bytes,fate,made,settled,heard\n")
	write(0, row)
	return trace.Observer{Packet: func(p *trace.Packet) {
		row = word(append(p.Time.Append(row[:0]), ','), p.Type.Name)
		row = number(number(number(number(row, p.Type.APID), p.PSN), p.VCID), len(p.Bytes))
		row = append(p.Made.Append(word(row, p.Fate)), ',')
		row = append(p.Settled.Append(row), ',')
		row = append(strconv.AppendBool(row, p.Heard), '\n')
		write(p.Settled, row)
	}}
}

func listEvents(dir *folder) trace.Observer {
	encoder := json.NewEncoder(dir.open(eventsFile))
	encoder.SetEscapeHTML(false)
	// An event is plain data and a pipe takes anything, so this cannot fail.
	return trace.Observer{Event: func(e trace.Event) { _ = encoder.Encode(e) }}
}
