package xtce

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/export/framing"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func writtenFlat(tb testing.TB, f framing.Framing) []byte {
	var out bytes.Buffer
	require.NoError(tb, WriteFlat(&out, f))
	return out.Bytes()
}

func TestTheFlatFormKeepsToWhatEveryReaderTakes(t *testing.T) {
	document := writtenFlat(t, framing.None)
	assert.Empty(t, regexp.MustCompile(`Array|IncludeCondition|Dynamic|ContainerRefEntry|BooleanExpression|comparisonOperator="[^=]`).Find(document))
	r := newReader(t, document)
	for name, c := range r.containers {
		seen := map[string]bool{}
		for _, entry := range slices.Concat(r.containers["DataSet"].Children[0].Children, c.Children[0].Children) {
			item := strings.ToUpper(entry.attr("parameterRef")) // as OpenC3 names it
			require.False(t, seen[item] && name != "DataSet", "%s has %s twice", name, item)
			seen[item] = true
		}
	}
	container, _ := r.read(flatRoot, []byte{0, 9, 0xC0, 0, 0, 0})
	assert.Equal(t, "Not_flat", container)
}

func TestTheFlatXMLAloneDecodesAFlatStreamAsInspectDoes(t *testing.T) {
	testenv.Long(t)
	r, maps := newReader(t, writtenFlat(t, framing.Length)), testrun.OddMaps()
	f := framing.Flattener{Maps: maps, UTC: func(sclk.Time) time.Time { return time.Time{} }}
	framer := framing.Framer{Framing: framing.Length}
	headers := 1 + len(framing.PrimaryHeader) + len(framing.SecondaryHeader)
	bare := regexp.MustCompile(`^[A-Z]+[0-9]?_(?:\w+_(spare)|(\w+?)(?:_[0-9]+)?)=`)
	types := map[*packet.Type]bool{}
	for _, sample := range testrun.Packets(t) {
		p, err := packet.Parse(sample)
		require.NoError(t, err)
		var got []string
		if f.Flatten(sample, 0, func(unit []byte) {
			container, lines := r.read(flatRoot, framer.Append(nil, unit))
			require.True(t, strings.HasPrefix(container, p.Type.String()), container)
			for _, line := range lines[headers:] {
				got = append(got, unpadded(container, bare.ReplaceAllString(line, "$1$2="), r)...)
			}
		}) != nil {
			continue // noise is no valid Rice code, rate or star window
		}
		if types[p.Type] = true; p.Type.Plain == nil || p.Type.Plain.Set == nil { // inspect does not expand Rice codes
			want := testrun.Listing(t, maps, layer.Packets, sample)
			require.Equal(t, want[len(packet.FixedHeader)+len(p.Type.OptionalHeader(p.Timed)):], got, p.Type)
		}
	}
	assert.Len(t, types, len(packet.Types)-1)
}

// unpadded gives a line of plain bytes as inspect lists them.
func unpadded(container, line string, r *reader) (lines []string) {
	digits, ok := strings.CutPrefix(line, "data=")
	if !ok {
		return []string{line}
	}
	padding := int(r.latest["ccsds_length"]+1-r.latest["size"]) - framing.SecondaryHeader.Bytes()
	digits = digits[:len(digits)-2*padding]
	if !strings.HasSuffix(container, "unknown_slots") {
		return []string{"data=" + digits}
	}
	for ; digits != ""; digits = digits[2:] {
		var b byte
		_, _ = fmt.Sscanf(digits[:2], "%x", &b)
		lines = append(lines, fmt.Sprint("variable=", b))
	}
	return lines
}

func TestAFramingIsDescribedBeforeThePacket(t *testing.T) {
	for f, want := range map[framing.Framing]string{framing.Length: "length=5", framing.CCSDS: "ccsds_apid=9"} {
		var document bytes.Buffer
		require.NoError(t, Write(&document, inspect.Maps{}, f))
		framer := framing.Framer{Framing: f, Layer: layer.Packets}
		container, lines := newReader(t, document.Bytes()).read("Packet", framer.Append(nil, []byte{0x09, 0x01, 0x01, 0xAB, 0xCD}))
		assert.Equal(t, "DDS2_untimed", container)
		assert.Subset(t, lines, []string{want, "psn=1", "DDS2_impacts=205"})
	}
}
