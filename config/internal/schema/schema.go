// Package schema describes scenarios as a JSON Schema, for editors to complete and check them.
//
// It covers the keys, their types and their ranges. Rules that relate one value to another are left to the parser.
package schema

import (
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/format/source"
)

// node is a schema of draft 7, the latest that the common TOML editors all know.
type node struct {
	Schema      string          `json:"$schema,omitempty"`
	Ref         string          `json:"$ref,omitempty"`
	Title       string          `json:"title,omitempty"`
	Description string          `json:"description,omitempty"`
	Type        string          `json:"type,omitempty"`
	Default     json.RawMessage `json:"default,omitempty"`
	Examples    []string        `json:"examples,omitempty"`

	Enum      []string `json:"enum,omitempty"`
	Pattern   string   `json:"pattern,omitempty"`
	MaxLength int64    `json:"maxLength,omitempty"`
	Minimum   *float64 `json:"minimum,omitempty"`
	Maximum   *float64 `json:"maximum,omitempty"`

	Items    *node `json:"items,omitempty"`
	MinItems int64 `json:"minItems,omitempty"`
	MaxItems int64 `json:"maxItems,omitempty"`

	Properties           map[string]*node `json:"properties,omitempty"`
	Required             []string         `json:"required,omitempty"`
	AdditionalProperties *bool            `json:"additionalProperties,omitempty"`

	AnyOf []*node `json:"anyOf,omitempty"`
	AllOf []*node `json:"allOf,omitempty"`
	If    *node   `json:"if,omitempty"`
	Then  *node   `json:"then,omitempty"`

	Definitions map[string]*node `json:"definitions,omitempty"`
}

// Write writes the schema.
func Write(w io.Writer, ref shape.Reference) error {
	root := object(ref.Keys)
	root.Schema, root.Title = "http://json-schema.org/draft-07/schema#", "gllcds scenario"
	root.Definitions = map[string]*node{"command": command(ref)}
	// The names of instruments are capitals everywhere else, so people write them so here too.
	for _, id := range source.Instruments {
		root.Properties["instruments"].Properties[id.String()] = &node{Ref: "#/properties/instruments/properties/" + strings.ToLower(id.String())}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(root)
}

func object(keys []shape.Key) *node {
	n := &node{Type: "object", Properties: map[string]*node{}, AdditionalProperties: new(false)}
	for _, k := range keys {
		p := nodeOf(k.Shape)
		p.Description, p.Default = k.Doc, json.RawMessage(k.Default)
		if k.Section != "" {
			p.Description += " (GLL-3-280 §" + k.Section + ")"
		}
		if n.Properties[k.Name] = p; k.Required {
			n.Required = append(n.Required, k.Name)
		}
	}
	return n
}

// command gives each op its own keys, and no others.
func command(ref shape.Reference) *node {
	n := object(ref.Common)
	n.AdditionalProperties, n.Required = nil, []string{"op"}
	with := func(keys []shape.Key) *node {
		own := object(keys)
		for _, k := range ref.Common {
			own.Properties[k.Name] = &node{}
		}
		return own
	}
	var all []string
	for _, op := range ref.Ops {
		spellings := strings.Fields(op.Name + " " + op.Alias)
		all = append(all, spellings...)
		then := with(op.Keys)
		if then.Description = op.Doc; op.BySource != nil {
			then.AdditionalProperties = nil
			for _, id := range source.Instruments {
				then.AllOf = append(then.AllOf, when("source", []string{id.String()}, with(op.BySource[id])))
			}
		}
		n.AllOf = append(n.AllOf, when("op", spellings, then))
	}
	n.Properties["op"].AnyOf = name(all).AnyOf
	return n
}

func when(key string, names []string, then *node) *node {
	return &node{If: &node{Properties: map[string]*node{key: {Pattern: anyCase(names)}}, Required: []string{key}}, Then: then}
}

var (
	durationPattern = `(\s*\d+([.,]\d+)?\s*` + folded("d|h|m|s|rim|mf") + `)+\s*`
	// A clock reading, or the start of a UTC. Editors pass a TOML date-time as its text.
	absolutePattern = `(1/)?\d+([.:]\d+){0,3}|\d{4}-\d.*`
)

func text(pattern string, examples ...string) *node {
	return &node{Type: "string", Pattern: "^(" + pattern + ")$", Examples: examples}
}

func nodeOf(s shape.Shape) *node {
	natural := &node{Type: "integer", Minimum: new(0.0)}
	switch s.Kind {
	case shape.Text, shape.Path:
		return &node{Type: "string", MaxLength: int64(s.Max)}
	case shape.Boolean:
		return &node{Type: "boolean"}
	case shape.Whole:
		return &node{Type: "integer", Minimum: &s.Min, Maximum: &s.Max}
	case shape.Number:
		return &node{Type: "number", Minimum: &s.Min, Maximum: &s.Max}
	case shape.Seed:
		return &node{AnyOf: []*node{natural, text(`\d{1,20}`)}}
	case shape.Name:
		return name(s.Names)
	case shape.Station:
		return &node{Type: "string", Examples: s.Names}
	case shape.Marker:
		return text(`(0[xX])?[0-9a-fA-F]{16}`)
	case shape.Duration:
		return text(durationPattern, "2h30m", "13mf")
	case shape.Time:
		return text(`\+?`+durationPattern+"|"+absolutePattern, "2h30m", "+10m", "1/05328362:39:0:0", "1997-177T20:36:00")
	case shape.Start:
		return &node{AnyOf: []*node{text(absolutePattern, "1/05328362:39:0:0", "1997-177T20:36:00"), natural}}
	case shape.List:
		return &node{Type: "array", Items: nodeOf(*s.Item), MinItems: int64(s.Min), MaxItems: int64(s.Max)}
	case shape.Table:
		return object(s.Keys)
	case shape.Command:
		return &node{AllOf: []*node{nodeOf(shape.Shape{Kind: shape.Carried}), {Required: []string{"at"}}}}
	case shape.Carried:
		return &node{Ref: "#/definitions/command"}
	}
	panic(fmt.Sprintf("schema: no rule for the kind %q", s.Kind))
}

// name lists the names for completion, and accepts them in any case.
func name(names []string) *node {
	return &node{Type: "string", AnyOf: []*node{{Enum: names}, {Pattern: anyCase(names)}}}
}

func anyCase(names []string) string {
	quoted := make([]string, len(names))
	for i, n := range names {
		quoted[i] = regexp.QuoteMeta(n)
	}
	return "^" + folded(strings.Join(quoted, "|")) + "$"
}

// folded spells out both cases of each letter, because a schema's patterns take no flags.
func folded(pattern string) string {
	var b strings.Builder
	for _, r := range pattern {
		if unicode.IsLetter(r) {
			fmt.Fprintf(&b, "[%c%c]", unicode.ToUpper(r), unicode.ToLower(r))
		} else {
			b.WriteRune(r)
		}
	}
	return "(" + b.String() + ")"
}
