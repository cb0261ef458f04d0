package xtce

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/export/framing"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func written(tb testing.TB, maps inspect.Maps) []byte {
	var out bytes.Buffer
	require.NoError(tb, Write(&out, maps, framing.None))
	return out.Bytes()
}

func TestXmllintAcceptsItUnderTheOMGsSchema(t *testing.T) {
	tool, schema := testenv.Tool(t, "xmllint"), testenv.Reference(t, "schemas/SpaceSystemV1.2.xsd")
	validate := func(document []byte) (string, error) {
		cmd := exec.CommandContext(t.Context(), tool, "--nonet", "--noout", "--schema", schema, "-")
		cmd.Env = append(os.Environ(), "XML_CATALOG_FILES="+testenv.Reference(t, "schemas/catalog.xml"))
		cmd.Stdin = bytes.NewReader(document)
		out, err := cmd.CombinedOutput()
		return string(out[:min(len(out), 2000)]), err
	}
	for _, document := range [][]byte{written(t, inspect.Maps{}), written(t, testrun.OddMaps()), writtenFlat(t, framing.None)} {
		out, err := validate(document)
		require.NoError(t, err, out)
	}
	_, err := validate(bytes.ReplaceAll(written(t, inspect.Maps{}), []byte("EntryList"), []byte("Entries")))
	require.Error(t, err, "the schema is not being applied")
}

func TestNoReferenceDangles(t *testing.T) {
	r := newReader(t, written(t, inspect.Maps{}))
	targets := map[string]map[string]element{
		"parameterRef": r.parameters, "containerRef": r.containers, "parameterTypeRef": r.types, "arrayTypeRef": r.types,
	}
	references := 0
	var visit func(element)
	visit = func(e element) {
		for _, a := range e.Attrs {
			if strings.HasSuffix(a.Name.Local, "Ref") {
				_, found := targets[a.Name.Local][a.Value]
				require.True(t, found, "%s=%q", a.Name.Local, a.Value)
				references++
			}
		}
		for _, c := range e.Children {
			visit(c)
		}
	}
	visit(r.root)
	assert.Greater(t, references, len(r.parameters))
}

func TestTheXMLAloneDecodesPacketsAsInspectDoes(t *testing.T) {
	prefix := regexp.MustCompile(`^[A-Z]+[0-9]?_(empty_|short_)?`)
	packets := testrun.Packets(t)
	for _, maps := range []inspect.Maps{{}, testrun.OddMaps()} {
		r := newReader(t, written(t, maps))
		for _, bytes := range packets {
			container, lines := r.read("Packet", bytes)
			require.True(t, strings.HasPrefix(container, packet.APID(bytes[0]).Type().String()+"_"), container)
			for i := range lines {
				lines[i] = lines[i][len(prefix.FindString(lines[i])):]
			}
			require.Equal(t, testrun.Listing(t, maps, layer.Packets, bytes), lines, container)
		}
		container, _ := r.read("Packet", []byte{0x39})
		assert.Equal(t, "FILL", container)
	}
}

func TestEveryEngineeringChannelIsThereWithItsScale(t *testing.T) {
	r := newReader(t, written(t, inspect.Maps{}))
	for name, scale := range eng.Scales {
		assert.Equal(t, scale.Unit, r.types[r.parameters["ENG_"+name].attr("parameterTypeRef")].child("Unit").Text, name)
	}
	// -78 to 100 °C in 256 steps (GLL-3-280 §3.3.2).
	terms := r.types[r.parameters["ENG_cds_temp"].attr("parameterTypeRef")].child("PolynomialCalibrator").Children
	assert.Equal(t, []string{"0", "-78", "1", "0.6953125"},
		[]string{terms[0].attr("exponent"), terms[0].attr("coefficient"), terms[1].attr("exponent"), terms[1].attr("coefficient")})
}
