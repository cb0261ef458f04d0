package pcap

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"testing"
	"testing/fstest"
	"time"

	"github.com/gopacket/gopacket/pcapgo"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// headers is the length of the IP and UDP headers.
const headers = 28

func datagrams(t *testing.T, folder fstest.MapFS, l layer.Layer) (units [][]byte, times []time.Time) {
	var out bytes.Buffer
	n, err := Write(t.Context(), &out, folder, l)
	require.NoError(t, err)
	r, err := pcapgo.NewReader(&out)
	require.NoError(t, err)
	for {
		data, info, err := r.ReadPacketData()
		if errors.Is(err, io.EOF) {
			require.Len(t, units, int(n))
			return units, times
		}
		require.NoError(t, err)
		units, times = append(units, data[headers:]), append(times, info.Timestamp)
	}
}

func folderOf(t *testing.T, run *testrun.Run) fstest.MapFS {
	described, err := json.Marshal(run.Manifest)
	require.NoError(t, err)
	folder := fstest.MapFS{"run.json": {Data: described}, "frames.csv": {Data: []byte("frame,sclk\n")}, "frames.bin": {}, "vcdus.bin": {}, "packets.bin": {}}
	add := func(name string, data []byte) { folder[name].Data = append(folder[name].Data, data...) }
	for _, f := range run.Frames {
		add("frames.csv", []byte("0,"+f.Start.String()+"\n"))
		add("frames.bin", f.Bytes)
		add("vcdus.bin", f.VCDUs)
	}
	for _, p := range run.Sent {
		add("packets.bin", p.Bytes)
	}
	return folder
}

func TestADatagramHasTheUTCOfItsFrameOrElseItsOrder(t *testing.T) {
	run := testrun.Text(t, "start = 1997-06-26T12:00:00Z\nduration = \"1h\"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]`)
	folder := folderOf(t, run)
	frames, frameTimes := datagrams(t, folder, layer.Frames)
	assert.Equal(t, run.Frames[1].Bytes, frames[1])
	assert.WithinDuration(t, time.Date(1997, 6, 26, 12, 0, 0, 0, time.UTC), frameTimes[0], time.Second)
	assert.Equal(t, 102400*time.Millisecond, frameTimes[1].Sub(frameTimes[0]), "16,384 bits at 160 bps")

	_, times := datagrams(t, folder, layer.VCDUs)
	assert.Equal(t, []time.Time{frameTimes[0], frameTimes[1]}, times[3:5])

	packets, times := datagrams(t, folder, layer.Packets)
	assert.Equal(t, folder["packets.bin"].Data, bytes.Join(packets, nil))
	assert.Equal(t, frameTimes[len(frameTimes)-1], times[len(times)-1])

	delete(folder, "run.json")
	again, times := datagrams(t, folder, layer.Packets)
	assert.Equal(t, packets, again)
	assert.Equal(t, time.UnixMilli(2).UTC(), times[1])
}

func TestDamageIsNamedByFileAndPlace(t *testing.T) {
	run := testrun.Example(t, "one-picture")
	for want, spoil := range map[string]func(fstest.MapFS){
		"vcdus.bin, byte 446: the file ends after 4 of 446 bytes": func(f fstest.MapFS) { f["vcdus.bin"].Data = f["vcdus.bin"].Data[:450] },
		"frames.csv lists fewer frames than the folder holds":     func(f fstest.MapFS) { f["frames.csv"].Data = []byte("sclk\n1\n") },
		"frames.csv has no column sclk":                           func(f fstest.MapFS) { f["frames.csv"].Data = []byte("frame;sclk\n") },
		"frames.csv:2: clock reading":                             func(f fstest.MapFS) { f["frames.csv"].Data = []byte("sclk\nnoon\n") },
		"run.json: not the manifest of a run":                     func(f fstest.MapFS) { f["run.json"].Data = []byte("{}") },
		"packets.bin, byte 5: the packet is cut short": func(f fstest.MapFS) {
			delete(f, "vcdus.bin")
			f["packets.bin"].Data = []byte{0x09, 0x01, 0x01, 7, 8, 0x09}
		},
	} {
		folder := folderOf(t, run)
		spoil(folder)
		_, err := Write(t.Context(), io.Discard, folder, layer.Packets)
		assert.ErrorContains(t, err, want)
	}
}
