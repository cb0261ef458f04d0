package main

import (
	"encoding/binary"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryStreamedLayerIsTheFileOfARun(t *testing.T) {
	runHere(t, changingLink)
	for _, layer := range []string{"symbols", "frames", "vcdus", "packets"} {
		got := typed(t, "stream link.toml --to - --speed max --layer "+layer)
		assert.Equal(t, digest(textOf(t, "out/"+layer+".bin")), digest(got.stdout), layer)
		assert.Contains(t, got.stderr, " sent, 0 missed")
	}
	frames := typed(t, "stream link.toml --to - --speed 100000 --layer tdm").stdout
	assert.Len(t, frames, 300, "five minutes at 10 bps hold three whole frames")
	assert.Contains(t, textOf(t, "out/tdm.bin"), frames)

	typed(t, "channel out -o clean.f32")
	assert.Equal(t, digest(textOf(t, "clean.f32")), digest(typed(t, "stream link.toml --to - --speed max --layer symbols --format f32").stdout))
	saved, _ := filepath.Glob("live-*")
	assert.Empty(t, saved)
}

func TestStreamReachesSeveralServersAtOnce(t *testing.T) {
	runHere(t, changingLink)
	server, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer server.Close()
	receiver, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer receiver.Close()
	overTCP := make(chan []byte, 1)
	go func() {
		defer close(overTCP)
		if conn, err := server.Accept(); err == nil {
			defer conn.Close()
			data, _ := io.ReadAll(conn)
			overTCP <- data
		}
	}()
	typed(t, "stream link.toml --layer frames --speed max --to tcp://"+server.Addr().String()+" --to udp://"+receiver.LocalAddr().String())
	want := textOf(t, "out/frames.bin")
	assert.Equal(t, digest(want), digest(string(<-overTCP)))
	require.NoError(t, receiver.SetReadDeadline(time.Now().Add(time.Minute)))
	for datagram := make([]byte, 4096); want != ""; want = want[2048:] {
		n, _, err := receiver.ReadFrom(datagram)
		require.NoError(t, err)
		require.Equal(t, digest(want[:2048]), digest(string(datagram[:n])))
	}
}

// firstWrite passes on the first thing that is written to it.
type firstWrite chan string

func (f firstWrite) Write(b []byte) (int, error) {
	select {
	case f <- string(b):
	default:
	}
	return len(b), nil
}

func TestAListeningStreamWaitsForItsClients(t *testing.T) {
	runHere(t, changingLink)
	log, status := make(firstWrite, 1), make(chan int)
	go func() {
		args := strings.Fields("stream link.toml --layer packets --speed max --to tcp-listen://:0 --clients 2")
		status <- dispatch(t.Context(), args, strings.NewReader(""), io.Discard, log)
	}()
	address := strings.TrimSpace(strings.TrimPrefix(<-log, "info: listening on "))
	var clients []net.Conn
	for range 2 {
		time.Sleep(100 * time.Millisecond) // time enough for a stream that did not wait to end
		conn, err := net.Dial("tcp", address)
		require.NoError(t, err)
		defer conn.Close()
		clients = append(clients, conn)
	}
	for _, conn := range clients {
		got, err := io.ReadAll(conn)
		assert.NoError(t, err)
		assert.Equal(t, digest(textOf(t, "out/packets.bin")), digest(string(got)))
	}
	assert.Zero(t, <-status)
}

func TestLiveCommandsAreSavedEvenUnasked(t *testing.T) {
	runHere(t, changingLink)
	const script = "deselect sources=MAG at=2m\nflush at=3m\nwarp\n"
	got := piped(t, script, "stream link.toml --layer symbols --to - --speed max")
	assert.Equal(t, []int{2, 1}, []int{strings.Count(got.stderr, "accepted: "), strings.Count(got.stderr, "refused: ")})
	piped(t, script, "stream link.toml --layer symbols --to - --speed max")
	piped(t, script, "stream link.toml --layer tdm --to - --speed 1e6 --save out/night.toml")
	saved, _ := filepath.Glob("live-*.toml")
	require.Len(t, saved, 2)
	assertSameFile(t, saved[0], "out/night.toml")
	assert.Equal(t, digest(got.stdout), digest(typed(t, "run out/night.toml -o -").stdout))
	assert.NotEqual(t, digest(got.stdout), digest(textOf(t, "out/symbols.bin")))
}

func TestStreamRefusesBadUsageBeforeItStarts(t *testing.T) {
	runHere(t, changingLink)
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	for line, want := range map[string]string{
		"--layer frames":                                            "say what to send and where",
		"--layer frams --to -":                                      "did you mean frames?",
		"--layer frames --to - --to -":                              "given twice",
		"--layer frames --to - --flat":                              "--flat is for --layer packets",
		"--layer frames --to - --framing ccsd":                      "did you mean ccsds?",
		"--layer frames --to 5000":                                  "is not tcp-listen://:PORT",
		"--layer frames --to - --speed -2":                          "neither max nor a multiple",
		"--layer frames --to - --format i8":                         "--format is for --layer symbols",
		"--layer symbols --to - --format iq":                        "pipe them through gllcds channel",
		"--layer frames --to - --save link.toml":                    "would replace the input link.toml",
		"--layer frames --to - --save no/such.toml":                 "cannot write",
		"--layer frames --to tcp-listen://:0 --clients -1":          "must be from 0 to 256",
		"--layer frames --to tcp-listen://" + taken.Addr().String(): taken.Addr().String(),
	} {
		got := execute(t, strings.Fields("stream link.toml "+line)...)
		assert.Equal(t, outcome{exitBadInput, "", got.stderr}, got, line)
		assert.Contains(t, got.stderr, want, line)
	}
}

func TestAFramedStreamIsCutIntoItsUnitsByItsHeadersAlone(t *testing.T) {
	runHere(t, changingLink)
	for _, l := range []string{"symbols", "frames", "packets"} {
		for framing, size := range map[string]func([]byte) (header, unit int){
			"length": func(b []byte) (int, int) { return 4, int(binary.BigEndian.Uint32(b)) },
			"CCSDS":  func(b []byte) (int, int) { return 6, int(binary.BigEndian.Uint16(b[4:])) + 1 },
		} {
			var units []byte
			for rest := []byte(typed(t, "stream link.toml --to - --speed max --layer "+l+" --framing "+framing).stdout); len(rest) > 0; {
				header, unit := size(rest)
				units, rest = append(units, rest[header:header+unit]...), rest[header+unit:]
			}
			assert.Equal(t, digest(textOf(t, "out/"+l+".bin")), digest(string(units)), "%s %s", l, framing)
		}
	}
	const flat = "stream link.toml --to - --speed max --layer packets --flat"
	got := typed(t, flat).stdout
	assert.EqualValues(t, 0x08, got[0], "it has a secondary header")
	assert.Equal(t, digest(got), digest(typed(t, flat+" --framing ccsds").stdout))
	assert.Equal(t, digest(typed(t, "export xtce --flat").stdout), digest(typed(t, "export xtce --flat --framing ccsds").stdout))
}
