package framing

import (
	"bytes"
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// dds2 is a packet of APID 9 with PSN 1 and one data set.
var dds2 = []byte{0x09, 0x01, 0x01, 0xAB, 0xCD}

func TestFramingsGiveLiteralBytes(t *testing.T) {
	framed := func(f *Framer, unit []byte) string { return fmt.Sprintf("%x", f.Append(nil, unit)) }
	assert.Equal(t, "090101abcd", framed(&Framer{Framing: None}, dds2))
	assert.Equal(t, "00000005090101abcd", framed(&Framer{Framing: Length}, dds2))
	assert.Equal(t, "0081c0000004090101abcd", framed(&Framer{Framing: CCSDS, Layer: layer.Frames}, dds2))

	packets := &Framer{Framing: CCSDS, Layer: layer.Packets}
	assert.Equal(t, "0009c0000004090101abcd", framed(packets, dds2))
	assert.Equal(t, "0032c0000000b2", framed(packets, []byte{0x80 | 50}), "the time flag is no part of the APID")
	for range 1<<14 - 2 {
		packets.Append(nil, dds2)
	}
	assert.Equal(t, "0009ffff0004090101abcd", framed(packets, dds2))
	assert.Equal(t, "0009c0000004090101abcd", framed(packets, dds2), "the count wraps")
}

func TestAFlatPacketHasLiteralBytes(t *testing.T) {
	f := Flattener{UTC: func(sclk.Time) time.Time { return time.UnixMilli(0x0102030405) }}
	at, err := sclk.Parse("04000000:17:0:0")
	require.NoError(t, err)
	require.NoError(t, f.Flatten(dds2, at, func(unit []byte) {
		assert.Equal(t, "0809c0000014"+"0000000102030405"+"3d09001100"+"00"+"0100"+"01"+"0002"+"abcd", fmt.Sprintf("%x", unit))
	}))
}

func TestFlatSetsHaveTheTimesAndDataThatTheDecoderFinds(t *testing.T) {
	testenv.Long(t)
	run := testrun.Example(t, "all-packets")
	key := func(apid packet.APID, clock sclk.Reading, data []byte) string {
		return fmt.Sprintf("%d %d:%d:%d %x", apid, clock.RIM, clock.MOD91, clock.MOD10, data)
	}
	flat, f := map[string]bool{}, Flattener{UTC: run.Scenario.Clock.UTC}
	for _, p := range run.Sent {
		require.NoError(t, f.Flatten(p.Bytes, p.Time, func(unit []byte) {
			header := unit[PrimaryHeader.Bytes():]
			get := func(name string) int64 { return SecondaryHeader.Span(name).Get(header) }
			clock := sclk.Reading{RIM: uint32(get("sclk_rim")), MOD91: uint8(get("sclk_mod91")), MOD10: uint8(get("sclk_mod10"))}
			flat[key(p.Type.APID, clock, header[SecondaryHeader.Bytes():])] = true
		}))
	}
	types := map[*packet.Type]bool{}
	reader := dataset.NewReader(dataset.Options{Near: &run.Scenario.Start}, func(s *dataset.Set) {
		if s.Type.Counter().Set == nil || s.Estimated {
			return
		}
		data := s.Data
		if s.Type.Source == source.ENG {
			data = data[:Forms(s.Type)[fixedForm].Size()]
		}
		if types[s.Type] = true; !flat[key(s.Type.APID, s.Time.Reading(), data)] {
			require.Failf(t, "a set is not in the flat stream", "%s set %d at %s", s.Type, s.Index, s.Time)
		}
	})
	defer reader.Discard()
	extractor := vcdu.NewExtractor(reader.Add)
	for _, frame := range run.Frames {
		for i := range frame.Channels {
			require.NoError(t, extractor.Add(frame.VCDU(i)))
		}
	}
	require.NoError(t, reader.Close(t.Context()))
	assert.Greater(t, len(types), 30)
}

func TestTsharkFindsTheAPIDCountAndLengthOfEverySpacePacket(t *testing.T) {
	testenv.Long(t)
	tshark := testenv.Tool(t, "tshark")
	var capture bytes.Buffer
	var want strings.Builder
	out := pcapgo.NewWriter(&capture)
	const userLink = 147
	require.NoError(t, out.WriteFileHeader(1<<16, userLink))
	sender := func(secondary int) func(packet.APID, []byte) {
		counts := map[packet.APID]int{}
		return func(apid packet.APID, unit []byte) {
			require.NoError(t, out.WritePacket(gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: len(unit), Length: len(unit)}, unit))
			fmt.Fprintf(&want, "0,0,%d,%d,3,%d,%d,\n", secondary, apid, counts[apid], len(unit)-7)
			counts[apid]++
		}
	}
	whole, flat := sender(0), sender(1)
	framer, flattener := Framer{Framing: CCSDS, Layer: layer.Packets}, Flattener{UTC: func(sclk.Time) time.Time { return time.Unix(1, 0) }}
	for _, p := range testrun.Example(t, "europa-flyby").Sent[:500] {
		whole(p.Type.APID, framer.Append(nil, p.Bytes))
		require.NoError(t, flattener.Flatten(p.Bytes, p.Time, func(unit []byte) { flat(p.Type.APID, unit) }))
	}
	args := []string{"-r", "-", "-o", `uat:user_dlts:"User 0 (DLT=147)","ccsds","0","","0",""`, "-T", "fields", "-E", "separator=,"}
	for _, field := range strings.Fields("version type secheader apid seqflag seqnum length") {
		args = append(args, "-e", "ccsds."+field)
	}
	cmd := exec.CommandContext(t.Context(), tshark, append(args, "-e", "_ws.expert")...)
	cmd.Stdin = &capture
	got, err := cmd.Output()
	require.NoError(t, err)
	assert.Equal(t, want.String(), strings.NewReplacer("False", "0", "True", "1").Replace(string(got)))
}
