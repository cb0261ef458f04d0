package runfolder

import (
	"io"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Part names some files of the folder, for --only and --with.
type Part string

type part struct {
	name     Part
	file     string
	optional bool
	// stream writes file, which is plain bytes, and more writes any others.
	stream func(io.Writer) trace.Observer
	more   func(*folder) trace.Observer
}

type observer = trace.Observer

var parts = []part{
	{name: "symbols", file: "symbols.bin", stream: func(w io.Writer) observer { return observer{Symbols: to(w)} }},
	{name: "frames", file: "frames.bin", more: listFrames, stream: func(w io.Writer) observer {
		return observer{Frame: func(f *trace.Frame) { to(w)(f.End, f.Bytes) }}
	}},
	{name: "vcdus", file: "vcdus.bin", stream: func(w io.Writer) observer {
		return observer{Frame: func(f *trace.Frame) { to(w)(f.End, f.VCDUs) }}
	}},
	{name: "packets", file: "packets.bin", more: listPackets, stream: func(w io.Writer) observer {
		return observer{Packet: func(p *trace.Packet) {
			if p.Fate == trace.Sent {
				to(w)(p.Settled, p.Bytes)
			}
		}}
	}},
	{name: "tdm", file: "tdm.bin", stream: func(w io.Writer) observer { return observer{TDM: to(w)} }},
	{name: "low-rate", file: "low-rate.bin", stream: func(w io.Writer) observer { return observer{LowRate: to(w)} }},
	{name: "tape", file: "tape.bin", optional: true, stream: func(w io.Writer) observer { return observer{Tape: to(w)} }},
	{name: "ehr", file: "ehr.bin", optional: true, stream: func(w io.Writer) observer { return observer{EHR: to(w)} }},
	{name: "images", more: savePictures},
	{name: "events", more: listEvents},
	{name: "report", more: saveReport},
}

// to writes a stream to w, which must report its own errors.
func to(w io.Writer) func(sclk.Time, []byte) {
	return func(_ sclk.Time, b []byte) { _, _ = w.Write(b) }
}

func names(keep func(part) bool) (list []Part) {
	for _, p := range parts {
		if keep(p) {
			list = append(list, p.name)
		}
	}
	return list
}

// Parts lists every part.
func Parts() []Part { return names(func(part) bool { return true }) }

// Usual lists the parts that are written unless others are asked for.
func Usual() []Part { return names(func(p part) bool { return !p.optional }) }

// Optional lists the parts that are written only when asked for.
func Optional() []Part { return names(func(p part) bool { return p.optional }) }

// Streams lists the parts that are plain bytes.
func Streams() []Part { return names(func(p part) bool { return p.stream != nil }) }

// Stream returns an observer that writes one of the Streams to w, which must report its own errors.
func Stream(name Part, w io.Writer) trace.Observer {
	return parts[slices.IndexFunc(parts, func(p part) bool { return p.name == name })].stream(w)
}
