package stream

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/gllcds/gllcds/internal/messages/suggest"
)

// Scheme is a way to deliver a stream.
type Scheme string

// The schemes.
const (
	Stdout  Scheme = "-"
	Listen  Scheme = "tcp-listen"
	Connect Scheme = "tcp"
	UDP     Scheme = "udp"
)

const (
	loopback    = "127.0.0.1"
	dialTimeout = 10 * time.Second
	retryPeriod = time.Second
	// linger is how long the end of a stream waits for a client to hang up.
	linger = time.Second
)

// Destination is where a stream goes.
type Destination struct {
	Scheme  Scheme
	Address string // host:port
}

// ParseDestination reads "-" or SCHEME://HOST:PORT. Without a host it is loopback.
func ParseDestination(url string) (Destination, error) {
	if url == string(Stdout) {
		return Destination{Scheme: Stdout}, nil
	}
	name, address, ok := strings.Cut(strings.TrimSpace(url), "://")
	scheme, schemes := Scheme(strings.ToLower(name)), []Scheme{Listen, Connect, UDP}
	if !ok {
		return Destination{}, fmt.Errorf("%q is not tcp-listen://:PORT, tcp://HOST:PORT, udp://HOST:PORT or -", url)
	}
	if !slices.Contains(schemes, scheme) {
		return Destination{}, fmt.Errorf("%q: the scheme must be tcp-listen, tcp or udp%s", url, suggest.Hint(name, schemes))
	}
	host, port, err := net.SplitHostPort(strings.TrimSuffix(address, "/"))
	if err != nil {
		return Destination{}, fmt.Errorf("%q: write it as %s://HOST:PORT, or %[2]s://:PORT for loopback", url, scheme)
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 && scheme != Listen {
		return Destination{}, fmt.Errorf("%q: the port must be a number from 1 to 65535", url)
	}
	return Destination{scheme, net.JoinHostPort(cmp.Or(host, loopback), port)}, nil
}

// String returns the destination as ParseDestination reads it.
func (d Destination) String() string {
	if d.Scheme == Stdout {
		return string(Stdout)
	}
	return string(d.Scheme) + "://" + d.Address
}

// Open attaches a destination. It gives up if ctx is done; what it starts lasts as long as life.
func (h *Hub) Open(ctx, life context.Context, d Destination, stdout io.Writer) error {
	switch d.Scheme {
	case Stdout:
		c := h.join("standard output", Stdout)
		go func() { h.leave(c, h.serve(c, whole(stdout))) }()
		return nil
	case Listen:
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", d.Address)
		if err != nil {
			return err
		}
		h.log.Info("listening on " + listener.Addr().String())
		h.listeners = append(h.listeners, listener)
		go h.accept(life, listener)
		return nil
	}
	conn, err := d.dial(ctx)
	if err != nil && d.Scheme == Connect && ctx.Err() == nil {
		return fmt.Errorf("%w (start the server first, or use tcp-listen:// to be the server)", err)
	}
	if err != nil {
		return err
	}
	c := h.join(d.String(), d.Scheme)
	if d.Scheme == Connect {
		go h.keepConnected(life, d, c, conn)
		return nil
	}
	go func() {
		defer conn.Close()
		h.leave(c, h.serve(c, datagrams(conn)))
	}()
	return nil
}

func (d Destination) dial(ctx context.Context) (net.Conn, error) {
	return (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, string(d.Scheme), d.Address)
}

func (h *Hub) accept(ctx context.Context, listener net.Listener) {
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			h.log.Warn("cannot accept a client: " + err.Error())
			time.Sleep(retryPeriod)
		case h.connected() >= MaxClients:
			h.log.Warn(fmt.Sprintf("%s is turned away: the limit is %d clients", conn.RemoteAddr(), MaxClients))
			_ = conn.Close()
		default:
			c := h.join(conn.RemoteAddr().String(), Listen)
			h.log.Info(c.Name + " connected")
			go func() { h.leave(c, h.serveTCP(ctx, c, conn)) }()
		}
	}
}

// keepConnected dials again whenever the server goes away.
func (h *Hub) keepConnected(ctx context.Context, d Destination, c *client, conn net.Conn) {
	for {
		err := h.serveTCP(ctx, c, conn)
		if err == nil {
			h.leave(c, nil)
			return
		}
		h.setAway(c, true)
		h.log.Warn(fmt.Sprintf("%s has gone (%v): trying again every %v", c.Name, err, retryPeriod))
		for err != nil {
			select {
			case <-ctx.Done():
				return
			case <-time.After(retryPeriod):
				conn, err = d.dial(ctx)
			}
		}
		h.setAway(c, false)
		h.log.Info(c.Name + " is back")
	}
}

func (h *Hub) serveTCP(ctx context.Context, c *client, conn net.Conn) error {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	// Closing with unread input would reset the connection, and lose the end of the stream.
	read := make(chan struct{})
	go func() {
		defer close(read)
		_, _ = io.Copy(io.Discard, conn)
	}()
	err := h.serve(c, whole(conn))
	if tcp, ok := conn.(*net.TCPConn); ok && err == nil && tcp.CloseWrite() == nil {
		_ = tcp.SetReadDeadline(time.Now().Add(linger))
		<-read
	}
	return err
}

// sender writes a batch, and returns by how much that raises the count of what was delivered.
type sender func(*batch) (int64, error)

func whole(w io.Writer) sender {
	return func(b *batch) (int64, error) {
		if _, err := w.Write(b.data); err != nil {
			return 0, err
		}
		return b.count(), nil
	}
}

// datagrams never fails, since a receiver may start at any time.
func datagrams(conn net.Conn) sender {
	var last int64 // the count of the datagram before
	return func(b *batch) (sent int64, _ error) {
		start := 0
		for _, u := range b.units {
			_, err := conn.Write(b.data[start:u.end])
			if errors.Is(err, syscall.ECONNREFUSED) {
				// It was the datagram before that found nobody. This one has not left yet.
				sent -= last
				_, err = conn.Write(b.data[start:u.end])
			}
			if start, last = u.end, 0; err == nil {
				sent, last = sent+u.count, u.count
			}
		}
		return sent, nil
	}
}
