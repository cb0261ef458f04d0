// Package vectors builds small named test cases for ground decoders.
//
// What a case expects follows from how it was put together: no decoder takes part.
package vectors

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
	"math"
	"math/rand/v2"
	"path"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/ground/score"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/internal/seal"
	"github.com/gllcds/gllcds/internal/validate/sent"
)

// The layers that a decoder can read and write, and the forms of its symbols.
var (
	Inputs  = []layer.Layer{layer.Symbols, layer.Frames, layer.VCDUs, layer.TDM}
	Outputs = []layer.Layer{layer.Frames, layer.VCDUs, layer.Packets, layer.TDM}
	Formats = []symbol.Format{symbol.Packed, symbol.U8, symbol.I8, symbol.F32}
)

var extensions = map[symbol.Format]string{symbol.Packed: ".bin", symbol.U8: ".u8", symbol.I8: ".soft", symbol.F32: ".f32"}

// Leads reports whether a layer is another, or comes before it in decoding.
func Leads(from, to layer.Layer) bool {
	if from == layer.TDM || to == layer.TDM {
		return from == to || from == layer.Symbols
	}
	return slices.Index(Outputs, from) <= slices.Index(Outputs, to)
}

// Case is one test.
type Case struct {
	Name  string `json:"name"`
	About string `json:"about"`
	// The case tests a decoder that reads From or an earlier layer, and writes To or a later one.
	From     layer.Layer `json:"from"`
	To       layer.Layer `json:"to"`
	SoftOnly bool        `json:"soft_only"` // hard decisions are not enough for it

	// The steps of building it, each of which may be nil.
	start, packets, frames, tdm, symbols func(*builder)
}

// Cases is the whole suite, from the first stage of a decoder to the last.
var Cases = slices.Concat(
	[]Case{{Name: "baseline", About: "clean frames with one packet in each VCDU", From: layer.VCDUs, To: layer.Frames}},
	between(layer.Symbols, layer.Frames, phaseCases(), symbolCases),
	between(layer.Frames, layer.Frames, wordCases(), frameCases),
	cutCases(),
	between(layer.VCDUs, layer.Packets, packetCases),
	between(layer.TDM, layer.TDM, tdmCases, tdmCutCases()),
	between(layer.Symbols, layer.TDM, tdmSymbolCases),
)

func between(from, to layer.Layer, lists ...[]Case) []Case {
	cases := slices.Concat(lists...)
	for i := range cases {
		cases[i].From, cases[i].To = from, to
	}
	return cases
}

// Tests reports whether the case can show a fault in a decoder from one layer to another.
func (c Case) Tests(from, to layer.Layer) bool {
	return Leads(from, c.From) && Leads(c.To, to)
}

// Names returns the names of all cases.
func Names() []string {
	var names []string
	for _, c := range Cases {
		names = append(names, c.Name)
	}
	return names
}

// Select returns the cases whose names match any of the patterns, which may hold * and ?.
func Select(patterns ...string) ([]Case, error) {
	matches := func(pattern string) func(Case) bool {
		return func(c Case) bool {
			ok, _ := path.Match(strings.ToLower(strings.TrimSpace(pattern)), c.Name) // a bad pattern matches nothing
			return ok
		}
	}
	for _, pattern := range patterns {
		if !slices.ContainsFunc(Cases, matches(pattern)) {
			return nil, fmt.Errorf("no case is named %q%s", pattern, suggest.Hint(pattern, Names()))
		}
	}
	return slices.DeleteFunc(slices.Clone(Cases), func(c Case) bool {
		return !slices.ContainsFunc(patterns, func(pattern string) bool { return matches(pattern)(c) })
	}), nil
}

// need says whether a decoder must deliver a unit. Whatever it delivers must be right.
type need uint8

const (
	required need = iota
	optional      // it is in the expected output, but a decoder may be finding or losing lock
	spoiled       // it is not in the expected output
)

type unit struct {
	bytes []byte
	need  need
	noisy bool // it may be delivered with the errors that it arrives with
}

// Data is the contents of a case.
type Data struct {
	soft       []int8
	inputs     map[layer.Layer][]byte
	sent       map[layer.Layer][]unit
	packets    []*madePacket // as in sent
	firstFrame frame.Number
	tdm        tdmStream
}

// Build makes the case's contents, which depend on nothing but the case.
func (c Case) Build() *Data {
	seed := fnv.New64a()
	_, _ = io.WriteString(seed, c.Name) // a hash takes any bytes
	return newBuilder(rand.New(rand.NewPCG(seed.Sum64(), 0))).build(c)
}

// InputName returns the file name of an input. The format matters only for symbols.
func InputName(l layer.Layer, f symbol.Format) string {
	if l == layer.Symbols {
		return string(l) + extensions[f]
	}
	return l.File()
}

// Input returns what a decoder of the layer is given. The format matters only for symbols.
func (d *Data) Input(l layer.Layer, f symbol.Format) []byte {
	if l != layer.Symbols {
		return d.inputs[l]
	}
	if f == symbol.Packed {
		return symbol.AppendPacked(nil, d.soft)
	}
	out := make([]byte, 0, len(d.soft)*f.Bits()/8)
	for _, v := range d.soft {
		switch f {
		case symbol.F32:
			out = binary.LittleEndian.AppendUint32(out, math.Float32bits(float32(v)/math.MaxInt8))
		case symbol.U8:
			out = append(out, byte(v)^0x80)
		default:
			out = append(out, byte(v))
		}
	}
	return out
}

// Expected returns the output of a perfect decoder.
func (d *Data) Expected(l layer.Layer) []byte { return join(d.sent[l], optional) }

func join(units []unit, worst need) []byte {
	var all []byte
	for _, u := range units {
		if u.need <= worst {
			all = append(all, u.bytes...)
		}
	}
	return all
}

var excuses = map[need]channel.Outlook{
	required: {Chance: channel.Clear},
	optional: {Chance: channel.Damaged, Cause: "the case allows for finding lock"},
	spoiled:  {Chance: channel.Damaged, Cause: "the case spoils it"},
}

// Truth returns what to score an output of the layer against.
func (d *Data) Truth(l layer.Layer) (*score.Truth, error) {
	units := join(d.sent[l], spoiled)
	if l == layer.TDM {
		if units = d.tdm.sent; units == nil {
			return nil, fmt.Errorf("%w: the case has no TDM frames", score.ErrUntested)
		}
	}
	source := sent.Source{
		Layer: l, Units: io.NewSectionReader(bytes.NewReader(units), 0, int64(len(units))),
		VCDUs: bytes.NewReader(join(d.sent[layer.VCDUs], spoiled)), FirstFrame: d.firstFrame, Profile: frame.DefaultProfile(),
		Breaks: d.tdm.breaks, Silence: len(units) == 0,
	}
	for _, u := range d.sent[l] {
		outlook := excuses[u.need]
		if u.noisy {
			outlook.Cause = "its sync code has errors"
		} else if l == layer.TDM && u.need == spoiled {
			outlook.Chance = channel.Impossible // since a damaged TDM frame may be wrong, and this one may not
		}
		source.Excuses = append(source.Excuses, outlook)
	}
	return seal.In[score.Truth](source), nil
}
