package testrun

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/format/eng"
)

// Packets returns packets on which to try a description of the formats: some of each type from a run,
// then noise of the least and the greatest size with and without time, then engineering in every state.
func Packets(tb testing.TB) (packets [][]byte) {
	tb.Helper()
	taken := map[*packet.Type]int{}
	for _, p := range Example(tb, "all-packets").Sent {
		if taken[p.Type]++; taken[p.Type] <= 3 {
			packets = append(packets, p.Bytes)
		}
	}
	require.Len(tb, taken, len(packet.Types)-1)

	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	noise := func(t *packet.Type, timed bool, size int) []byte {
		data := make([]byte, size)
		_, _ = source.Read(data) // it never fails
		for at := 0; t.SetSize() == eng.Subpacket.Bytes() && at < size; at += t.SetSize() {
			eng.Fixed.Span("subcom_index").Put(data[at+1:], random.Int64N(91))
			eng.Subpacket.Span("msn").Put(data[at:], max(random.Int64N(8)-6, 0))
		}
		p := packet.Packet{Type: t, PSN: packet.PSN(random.IntN(128)), FID: uint8(random.Uint32()), Timed: timed, Data: data}
		p.Time = sclk.Time(random.Int64N(int64(sclk.RIMModulus * sclk.RIM)))
		return p.Append(nil)
	}
	for _, t := range packet.Types {
		if t != packet.FILL {
			packets = append(packets, noise(t, true, t.MinSize), noise(t, false, t.MaxSize))
		}
	}
	for range 100 {
		packets = append(packets, noise(packet.ENG1, false, packet.ENG1.MaxSize))
	}
	return packets
}

// Listing returns what inspect shows of a unit: a line name=value for each number or run of bytes, in order.
// A name is bare of the groups around it, and of the count that tells a repeated one apart.
func Listing(tb testing.TB, maps inspect.Maps, l layer.Layer, unit []byte) (lines []string) {
	tb.Helper()
	fields, err := maps.Fields(l, unit)
	require.NoError(tb, err)
	for _, f := range fields {
		name := f.Name[strings.LastIndex(f.Name, ".")+1:]
		if stem := strings.TrimRight(name, "0123456789"); strings.HasSuffix(stem, "_") && !strings.HasPrefix(name, "parity") {
			name = stem[:len(stem)-1]
		}
		if f.Values == nil {
			lines = append(lines, fmt.Sprintf("%s=%x", name, f.Bytes))
		}
		for _, v := range f.Values {
			lines = append(lines, fmt.Sprintf("%s=%d", name, v))
		}
	}
	return lines
}

// OddMaps returns commutation maps with a packet in two slots, an empty one, and a turn that repeats.
func OddMaps() inspect.Maps {
	m := eng.DefaultMaps[3]
	m[0], m[1], m[8] = []eng.PacketName{"power"}, []eng.PacketName{eng.Empty, "radio", "radio", "aacs_scan"}, []eng.PacketName{eng.Empty}
	return inspect.Maps{1: &m}
}
