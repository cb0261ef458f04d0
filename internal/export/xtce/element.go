package xtce

import (
	"encoding/xml"
	"slices"
	"strconv"
)

// element is a node of the document. XTCE has too many kinds of them to give each a type.
type element struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Text     string     `xml:",chardata"`
	Children []element  `xml:",any"`
}

// tag returns an element with attributes, given as names and values in turn. Empty values are left out.
func tag(name string, attrs ...string) element {
	e := element{XMLName: xml.Name{Local: name}}
	for i := 0; i < len(attrs); i += 2 {
		if attrs[i+1] != "" {
			e.Attrs = append(e.Attrs, xml.Attr{Name: xml.Name{Local: attrs[i]}, Value: attrs[i+1]})
		}
	}
	return e
}

func text(name, value string) element { return element{XMLName: xml.Name{Local: name}, Text: value} }

func (e element) with(children ...element) element {
	e.Children = slices.Concat(e.Children, children)
	return e
}

// comparison tests the raw value that a parameter last had.
func comparison(parameter, operator string, value int) element {
	return tag("Comparison", "parameterRef", parameter, "comparisonOperator", operator,
		"value", strconv.Itoa(value), "useCalibratedValue", "false")
}

func all(comparisons ...element) element {
	if len(comparisons) == 1 {
		return comparisons[0]
	}
	return tag("ComparisonList").with(comparisons...)
}

// oneOf tests whether a parameter has any of the values.
func oneOf(parameter string, values []int) element {
	if len(values) == 1 {
		return comparison(parameter, "==", values[0])
	}
	either := tag("ORedConditions")
	for _, v := range values {
		either = either.with(tag("Condition").with(
			tag("ParameterInstanceRef", "parameterRef", parameter, "useCalibratedValue", "false"),
			text("ComparisonOperator", "=="),
			text("Value", strconv.Itoa(v)),
		))
	}
	return tag("BooleanExpression").with(either)
}

// when makes an entry depend on a condition.
func (e element) when(condition element) element {
	return e.with(tag("IncludeCondition").with(condition))
}
