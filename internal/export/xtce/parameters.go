package xtce

import (
	"fmt"
	"strconv"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/internal/format/eng"
)

// entries returns an entry for each field, whose parameter is its name after prefix.
func (d *document) entries(prefix string, l layout.Layout) (entries []element) {
	for _, f := range l {
		entries = append(entries, d.parameter(prefix+f.Name, d.typeOf(prefix, f), f.Doc))
	}
	return entries
}

func (d *document) parameter(name, typeName, description string) element {
	if d.first("parameter", name) {
		d.parameters = append(d.parameters, tag("Parameter", "name", name, "parameterTypeRef", typeName, "shortDescription", description))
	}
	return tag("ParameterRefEntry", "parameterRef", name)
}

// declare adds a parameter type unless it is there, and returns its name.
func (d *document) declare(kind, name string, attrs []string, children ...element) string {
	if d.first("type", name) {
		d.types = append(d.types, tag(kind, append([]string{"name", name}, attrs...)...).with(children...))
	}
	return name
}

func (d *document) typeOf(prefix string, f layout.Field) string {
	name, coding := "uint", "unsigned"
	if f.Signed {
		name, coding = "int", "twosComplement"
	}
	encoding := tag("IntegerDataEncoding", "sizeInBits", strconv.Itoa(f.Bits), "encoding", coding)
	if scale, analog := eng.Scales[f.Name]; analog && prefix == channelPrefix {
		return d.analogType(scale, encoding)
	}
	if f.Name == "downlink_mode" {
		return d.modeType(encoding)
	}
	held := 32
	if f.Bits > held {
		held = 64
	}
	name = d.declare("IntegerParameterType", name+strconv.Itoa(f.Bits),
		[]string{"signed", strconv.FormatBool(f.Signed), "sizeInBits", strconv.Itoa(held)}, encoding)
	if f.Count == 0 {
		return name
	}
	index := func(name string, i int) element { return tag(name).with(text("FixedValue", strconv.Itoa(i))) }
	return d.declare("ArrayParameterType", fmt.Sprintf("%s_x%d", name, f.Count), []string{"arrayTypeRef", name},
		tag("DimensionList").with(tag("Dimension").with(index("StartingIndex", 0), index("EndingIndex", f.Count-1))))
}

func (d *document) analogType(s eng.Scale, encoding element) string {
	term := func(exponent string, coefficient float64) element {
		return tag("Term", "coefficient", strconv.FormatFloat(coefficient, 'f', -1, 64), "exponent", exponent)
	}
	line := tag("PolynomialCalibrator").with(term("0", s.Value(0)), term("1", s.Step()))
	return d.declare("FloatParameterType", fmt.Sprintf("%s_from_%d_to_%d", s.Unit, s.Low, s.High), []string{"sizeInBits", "64"},
		tag("UnitSet").with(text("Unit", s.Unit)), encoding.with(tag("DefaultCalibrator").with(line)))
}

func (d *document) modeType(encoding element) string {
	labels := tag("EnumerationList")
	for value, m := range eng.Modes {
		labels = labels.with(tag("Enumeration", "value", strconv.Itoa(value), "label", string(m)))
	}
	return d.declare("EnumeratedParameterType", "mode", nil, encoding, labels)
}

// bytes returns an entry for what remains of the data area after its first skip bytes.
func (d *document) bytes(prefix string, skip int) element {
	size := tag("DynamicValue").with(
		tag("ParameterInstanceRef", "parameterRef", "size"),
		tag("LinearAdjustment", "slope", "8", "intercept", strconv.Itoa(-8*skip)),
	)
	return d.blob(prefix, fmt.Sprintf("data_from_byte_%d", skip), size)
}

func (d *document) blob(prefix, typeName string, size element) element {
	d.declare("BinaryParameterType", typeName, nil, tag("BinaryDataEncoding").with(tag("SizeInBits").with(size)))
	return d.parameter(prefix+"data", typeName, "bytes that are compressed or have no fixed layout")
}
