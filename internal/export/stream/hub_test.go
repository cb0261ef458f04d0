package stream

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

const testUnit = 1 << 14

// numbered returns a batch of one unit that starts with n.
func numbered(n int) *batch {
	data := make([]byte, testUnit)
	binary.BigEndian.PutUint32(data, uint32(n))
	return &batch{data, []unit{{testUnit, 1}}}
}

// call connects a client to the hub, and returns the client's end.
func call(t *testing.T, h *Hub, name string) net.Conn {
	ours, theirs := net.Pipe()
	c := h.join(name, Listen)
	go func() { h.leave(c, h.serveTCP(t.Context(), c, ours)) }()
	return theirs
}

func numbers(r io.Reader) (got []int) {
	data := make([]byte, testUnit)
	for {
		if _, err := io.ReadFull(r, data); err != nil {
			return got
		}
		got = append(got, int(binary.BigEndian.Uint32(data)))
	}
}

func TestSlowAndVanishedClientsStallNobodyAndTheirLossesAreCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const units = 2000
		core, logs := observer.New(zap.WarnLevel)
		h := NewHub(zap.New(core))
		healthy, sleepy, leaver := call(t, h, "healthy"), call(t, h, "sleepy"), call(t, h, "leaver")
		call(t, h, "dead")
		all, gappy := make(chan []int), make(chan []int)
		go func() { all <- numbers(healthy) }()
		go func() { time.Sleep(time.Second); gappy <- numbers(sleepy) }()
		go func() { numbers(io.LimitReader(leaver, 10*testUnit)); leaver.Close() }()

		start := time.Now()
		for i := range units {
			synctest.Wait()
			require.True(t, h.HasRoom())
			h.send(numbered(i))
		}
		h.End()
		assert.Len(t, <-all, units)
		assert.Zero(t, time.Since(start), "the healthy client waited")
		h.Drain(t.Context(), true)
		assert.Equal(t, time.Second+patience, time.Since(start))

		got := <-gappy
		assert.IsIncreasing(t, got)
		assert.Equal(t, units-1, got[len(got)-1], "the oldest units are the ones to go")
		assert.InDelta(t, maxBacklog/testUnit, len(got), 10)
		due, clients := h.Report()
		assert.EqualValues(t, units, due)
		assert.Equal(t, []Client{
			{"healthy", units, 0}, {"sleepy", int64(len(got)), int64(units - len(got))}, {"leaver", 10, units - 10}, {"dead", 0, units},
		}, clients)
		assert.Equal(t, 2, logs.FilterMessageSnippet("cannot keep up").Len())
		assert.Equal(t, 1, logs.FilterMessageSnippet("leaver has gone").Len())
	})
}

func TestALateClientStartsAtAUnitAndOwesNothingFromBefore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := NewHub(zap.NewNop())
		h.send(numbered(0))
		late := call(t, h, "late")
		h.send(numbered(1))
		h.End()
		assert.Equal(t, []int{1}, numbers(late))
		_, clients := h.Report()
		assert.Equal(t, []Client{{"late", 1, 0}}, clients)
	})
}

func openTo(t *testing.T, url string) *Hub {
	t.Helper()
	d, err := ParseDestination(url)
	require.NoError(t, err)
	h := NewHub(zap.NewNop())
	require.NoError(t, h.Open(t.Context(), t.Context(), d, nil))
	t.Cleanup(h.End)
	return h
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, time.Minute, time.Millisecond)
}

func TestAListenerIsOnLoopbackAndServesAClientThatTalksAndHalfCloses(t *testing.T) {
	h := openTo(t, "tcp-listen://:0")
	address := h.listeners[0].Addr().(*net.TCPAddr)
	assert.True(t, address.IP.IsLoopback())
	conn, err := net.DialTCP("tcp", nil, address)
	require.NoError(t, err)
	defer conn.Close()
	_, err = conn.Write([]byte("hello\n"))
	require.NoError(t, err)
	require.NoError(t, conn.CloseWrite())
	eventually(t, func() bool { return h.Callers() == 1 })
	for i := range 100 {
		h.send(numbered(i))
	}
	h.End()
	assert.Len(t, numbers(conn), 100)
}

func TestAServerThatGoesAwayIsCalledAgain(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer server.Close()
	h := openTo(t, "tcp://"+server.Addr().String())
	first, err := server.Accept()
	require.NoError(t, err)
	require.NoError(t, first.Close())
	eventually(t, func() bool { h.send(numbered(0)); return h.connected() == 0 })

	second, err := server.Accept()
	require.NoError(t, err)
	defer second.Close()
	eventually(t, func() bool { return h.connected() == 1 })
	h.send(numbered(7))
	h.End()
	assert.Equal(t, []int{7}, numbers(second))
	_, clients := h.Report()
	assert.Positive(t, clients[0].Missed)
}

func TestEachUnitIsADatagramOfItsOwn(t *testing.T) {
	receiver, err := net.ListenPacket("udp", "127.0.0.1:0")
	require.NoError(t, err)
	defer receiver.Close()
	h := openTo(t, "udp://"+receiver.LocalAddr().String())
	units := [][]byte{bytes.Repeat([]byte{1}, 2048), {2, 2, 2}, bytes.Repeat([]byte{3}, 446)}
	for _, u := range units {
		h.Put(u, 1)
	}
	h.Flush()
	require.NoError(t, receiver.SetReadDeadline(time.Now().Add(time.Minute)))
	for _, want := range units {
		got := make([]byte, 1<<16)
		n, _, err := receiver.ReadFrom(got)
		require.NoError(t, err)
		assert.Equal(t, want, got[:n])
	}
}

// refusing is a UDP socket whose first datagrams find nobody. As on Linux, the next write says so, and is not made.
type refusing struct {
	net.Conn
	unheard int
	pending bool
	heard   []byte
}

func (r *refusing) Write(b []byte) (int, error) {
	switch {
	case r.pending:
		r.pending = false
		return 0, syscall.ECONNREFUSED
	case r.unheard > 0:
		r.unheard, r.pending = r.unheard-1, true
	default:
		r.heard = append(r.heard, b...)
	}
	return len(b), nil
}

func TestDatagramsThatFindNobodyAreMissedAndTheNextIsNot(t *testing.T) {
	conn := &refusing{unheard: 2}
	sent, err := datagrams(conn)(&batch{[]byte("abcd"), []unit{{1, 1}, {2, 1}, {3, 1}, {4, 1}}})
	assert.NoError(t, err)
	assert.EqualValues(t, 2, sent)
	assert.Equal(t, "cd", string(conn.heard))
}

func TestDestinationsDefaultToLoopback(t *testing.T) {
	for url, want := range map[string]string{
		"-":                       "-",
		"tcp-listen://:5000":      "tcp-listen://127.0.0.1:5000",
		"tcp-listen://0.0.0.0:0":  "tcp-listen://0.0.0.0:0",
		"TCP://ground.test:5000/": "tcp://ground.test:5000",
		"udp://[::1]:9":           "udp://[::1]:9",
	} {
		got, err := ParseDestination(url)
		assert.NoError(t, err)
		assert.Equal(t, want, got.String())
	}
	for url, want := range map[string]string{
		"localhost:5000":  "is not tcp-listen://:PORT",
		"listen://:5000":  "did you mean tcp-listen?",
		"tcp://localhost": "write it as tcp://HOST:PORT",
		"udp://:0":        "from 1 to 65535",
		"tcp://:70000":    "from 1 to 65535",
	} {
		_, err := ParseDestination(url)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzParseDestination(f *testing.F) {
	f.Add("tcp-listen://[::1]:5000")
	f.Fuzz(func(t *testing.T, url string) {
		if d, err := ParseDestination(url); err == nil {
			again, err := ParseDestination(d.String())
			require.NoError(t, err)
			assert.Equal(t, d, again)
		}
	})
}
