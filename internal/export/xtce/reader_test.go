package xtce

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// This file is a reader of XTCE that knows nothing of Galileo. It fails on any element that it does not understand.

func (e element) attr(name string) string {
	for _, a := range e.Attrs {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// find returns the first element of a name at any depth below e.
func (e element) find(name string) (element, bool) {
	for _, c := range e.Children {
		if c.XMLName.Local == name {
			return c, true
		}
		if found, ok := c.find(name); ok {
			return found, true
		}
	}
	return element{}, false
}

func (e element) child(name string) element {
	found, _ := e.find(name)
	return found
}

type reader struct {
	tb                            testing.TB
	root                          element
	types, parameters, containers map[string]element

	packet []byte
	bit    int
	latest map[string]int64
	lines  []string
}

func newReader(tb testing.TB, document []byte) *reader {
	r := &reader{tb: tb}
	require.NoError(tb, xml.Unmarshal(document, &r.root))
	byName := func(set string) map[string]element {
		all := map[string]element{}
		for _, e := range r.root.child(set).Children {
			_, taken := all[e.attr("name")]
			require.False(tb, taken, e.attr("name"))
			all[e.attr("name")] = e
		}
		return all
	}
	r.types, r.parameters, r.containers = byName("ParameterTypeSet"), byName("ParameterSet"), byName("ContainerSet")
	return r
}

func (r *reader) number(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		r.tb.Fatal(err)
	}
	return n
}

// read returns the container that a packet ends in, and a line name=value for each value in it.
func (r *reader) read(root string, packet []byte) (container string, lines []string) {
	r.packet, r.bit, r.latest, r.lines = packet, 0, map[string]int64{}, nil
	for next := []string{root}; len(next) > 0; {
		require.Len(r.tb, next, 1, "several containers claim the packet")
		container, next = next[0], nil
		r.entries(container)
		for name, c := range r.containers {
			if base := c.Children[len(c.Children)-1]; base.attr("containerRef") == container && r.holds(base.Children[0].Children[0]) {
				next = append(next, name)
			}
		}
	}
	require.Equal(r.tb, "false", r.containers[container].attr("abstract"), container)
	require.Equal(r.tb, 8*len(packet), r.bit, "%s does not cover its packet", container)
	return container, r.lines
}

func (r *reader) entries(container string) {
	for _, entry := range r.containers[container].Children[0].Children {
		if len(entry.Children) > 0 && !r.holds(entry.child("IncludeCondition").Children[0]) {
			continue
		}
		switch name := entry.attr("parameterRef"); entry.XMLName.Local {
		case "ContainerRefEntry":
			r.entries(entry.attr("containerRef"))
		case "ParameterRefEntry":
			r.value(name, r.types[r.parameters[name].attr("parameterTypeRef")])
		default:
			r.tb.Fatalf("unknown entry %s", entry.XMLName.Local)
		}
	}
}

func (r *reader) holds(e element) bool {
	switch e.XMLName.Local {
	case "Comparison":
		return r.compare(e.attr("parameterRef"), e.attr("comparisonOperator"), e.attr("value"))
	case "Condition":
		return r.compare(e.Children[0].attr("parameterRef"), e.Children[1].Text, e.Children[2].Text)
	case "ComparisonList":
		return !slices.ContainsFunc(e.Children, func(c element) bool { return !r.holds(c) })
	case "BooleanExpression", "ORedConditions":
		return slices.ContainsFunc(e.Children, r.holds)
	}
	r.tb.Fatalf("unknown condition %s", e.XMLName.Local)
	return false
}

func (r *reader) compare(parameter, operator, value string) bool {
	have, ok := r.latest[parameter]
	if ok {
		switch want := r.number(value); operator {
		case "==":
			return have == want
		case "!=":
			return have != want
		case ">=":
			return have >= want
		}
	}
	r.tb.Fatalf("cannot tell whether %s %s %s", parameter, operator, value)
	return false
}

func (r *reader) take(bits int64) (v int64) {
	for range bits {
		v = v<<1 | int64(r.packet[r.bit/8]>>(7-r.bit%8)&1)
		r.bit++
	}
	return v
}

func (r *reader) value(name string, kind element) {
	switch kind.XMLName.Local {
	case "ArrayParameterType":
		first, last := kind.child("StartingIndex").Children[0].Text, kind.child("EndingIndex").Children[0].Text
		for range r.number(last) - r.number(first) + 1 {
			r.value(name, r.types[kind.attr("arrayTypeRef")])
		}
	case "BinaryParameterType":
		var bits int64
		if line, dynamic := kind.find("LinearAdjustment"); dynamic {
			bits = r.number(line.attr("slope"))*r.latest[kind.child("ParameterInstanceRef").attr("parameterRef")] + r.number(line.attr("intercept"))
		} else {
			bits = r.number(kind.child("FixedValue").Text)
		}
		var text strings.Builder
		for range bits / 8 {
			fmt.Fprintf(&text, "%02x", r.take(8))
		}
		r.lines = append(r.lines, name+"="+text.String())
	default:
		encoding := kind.child("IntegerDataEncoding")
		bits := r.number(encoding.attr("sizeInBits"))
		v := r.take(bits)
		if encoding.attr("encoding") == "twosComplement" && v>>(bits-1) == 1 {
			v -= 1 << bits
		}
		r.latest[name], r.lines = v, append(r.lines, fmt.Sprintf("%s=%d", name, v))
	}
}
