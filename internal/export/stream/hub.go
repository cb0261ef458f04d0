// Package stream delivers units of bytes to other programs, over TCP, UDP or a pipe.
package stream

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
)

// MaxClients is how many clients a stream serves at once.
const MaxClients = 256

const (
	// batchSize is small enough that a slow client shows progress.
	batchSize = 16 << 10
	// maxBacklog is how far a client may fall behind before it misses units: two days of the fastest packets.
	// The oldest go first, so all clients share the same memory.
	maxBacklog = 16 << 20
	// flatOutLead is how far a stream without a pace runs ahead of its fastest client.
	flatOutLead = 256 << 10
	// patience is how long the end of a stream waits for a client that takes nothing.
	patience = 5 * time.Second
	// maxRemembered bounds the final report when clients keep coming and going.
	maxRemembered = 1000
	unitOverhead  = 128 // bytes of bookkeeping, at most
)

// batch is whole units, end to end. It never changes once it is sent.
type batch struct {
	data  []byte
	units []unit
}

type unit struct {
	end   int   // in the batch's data
	count int64 // 1, or the symbols in a block of them
}

func (b *batch) count() (n int64) {
	for _, u := range b.units {
		n += u.count
	}
	return n
}

func (b *batch) cost() int { return len(b.data) + unitOverhead }

// Client is what one receiver got of the units, or symbols, that were due from the time it came.
type Client struct {
	Name         string
	Sent, Missed int64
}

type client struct {
	Client
	joined  int64 // the hub's count when it came
	queue   []*batch
	backlog int
	wake    chan struct{}
	scheme  Scheme
	lagging bool // it has missed units since its queue was last empty
	away    bool // it may come back
}

// Hub hands batches to clients. Each has its own queue and goroutine, so none can stall another.
type Hub struct {
	log       *zap.Logger
	changed   chan struct{} // a client came, went or took a batch
	listeners []net.Listener
	pending   batch // belongs to the goroutine that calls Put

	mu        sync.Mutex
	live, all []*client
	count     int64
	ended     bool
	finished  bool // some client has had all of an ended stream
}

// NewHub returns a hub with no clients.
func NewHub(log *zap.Logger) *Hub { return &Hub{log: log, changed: make(chan struct{}, 1)} }

// Changed tells that a client came, went or took some units.
func (h *Hub) Changed() <-chan struct{} { return h.changed }

// Put adds a unit, which counts as count in the report. It goes out by the next Flush.
func (h *Hub) Put(data []byte, count int64) {
	b := &h.pending
	b.data = append(b.data, data...)
	if b.units = append(b.units, unit{len(b.data), count}); len(b.data) >= batchSize {
		h.Flush()
	}
}

// Flush sends the units that were put.
func (h *Hub) Flush() {
	if b := &h.pending; len(b.units) > 0 {
		h.send(&batch{bytes.Clone(b.data), slices.Clone(b.units)})
		b.data, b.units = b.data[:0], b.units[:0]
	}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// update changes the hub's state, and tells whoever waits for that.
func (h *Hub) update(change func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	change()
	signal(h.changed)
}

func (h *Hub) join(name string, scheme Scheme) *client {
	c := &client{Client: Client{Name: name}, scheme: scheme, wake: make(chan struct{}, 1)}
	h.update(func() {
		c.joined, h.live = h.count, append(h.live, c)
		if len(h.all) < maxRemembered {
			h.all = append(h.all, c)
		}
	})
	return c
}

func (h *Hub) leave(c *client, err error) {
	h.update(func() {
		if !slices.Contains(h.live, c) {
			return // the stream has given it up
		}
		if err != nil {
			h.log.Warn(fmt.Sprintf("%s has gone: %v", c.Name, err))
		}
		h.live = slices.DeleteFunc(h.live, func(other *client) bool { return other == c })
		c.queue, h.finished = nil, h.finished || err == nil
	})
}

func (h *Hub) setAway(c *client, away bool) {
	h.update(func() { c.away, c.queue, c.backlog = away, nil, 0 })
}

// serve sends a client its batches, until the stream ends or a write fails.
func (h *Hub) serve(c *client, send sender) error {
	for {
		b, ended := h.next(c)
		if b == nil && ended {
			return nil
		}
		if b == nil {
			<-c.wake
			continue
		}
		n, err := send(b)
		if h.update(func() { c.Sent += n }); err != nil {
			return err
		}
	}
}

func (h *Hub) next(c *client) (*batch, bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(c.queue) == 0 {
		c.lagging = false
		return nil, h.ended
	}
	signal(h.changed)
	return c.pop(), h.ended
}

func (c *client) pop() *batch {
	b := c.queue[0]
	c.queue[0] = nil
	c.queue, c.backlog = c.queue[1:], c.backlog-b.cost()
	return b
}

// send never waits.
func (h *Hub) send(b *batch) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.count += b.count()
	for _, c := range h.live {
		if c.away {
			continue
		}
		c.queue, c.backlog = append(c.queue, b), c.backlog+b.cost()
		for c.backlog > maxBacklog {
			if c.pop(); !c.lagging {
				c.lagging = true
				h.log.Warn(c.Name + " cannot keep up, and is missing data")
			}
		}
		signal(c.wake)
	}
}

// tally counts the connected clients that are chosen.
func (h *Hub) tally(chosen func(*client) bool) (n int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, c := range h.live {
		if !c.away && chosen(c) {
			n++
		}
	}
	return n
}

func (h *Hub) connected() int { return h.tally(func(*client) bool { return true }) }

// Callers counts the clients that have called a listener.
func (h *Hub) Callers() int { return h.tally(func(c *client) bool { return c.scheme == Listen }) }

// HasRoom reports whether a stream without a pace may go on.
func (h *Hub) HasRoom() bool {
	return h.tally(func(c *client) bool { return c.backlog < flatOutLead }) > 0 || h.connected() == 0
}

// Deserted reports that nobody is left, and nobody can come.
func (h *Hub) Deserted() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.live) == 0 && len(h.listeners) == 0
}

// End takes no more clients, and tells the others that nothing more will come.
func (h *Hub) End() {
	for _, l := range h.listeners {
		_ = l.Close()
	}
	h.update(func() {
		h.ended = true
		for _, c := range h.live {
			signal(c.wake)
		}
	})
}

// Drain waits until the clients have taken the rest of an ended stream, or have stalled.
// It waits without limit for a pipe and, flat out, for the fastest client, which has set the pace so far.
func (h *Hub) Drain(ctx context.Context, flatOut bool) {
	for h.connected() > 0 {
		select {
		case <-h.changed:
		case <-ctx.Done():
			return
		case <-time.After(patience):
			if h.tally(func(c *client) bool { return c.scheme == Stdout || flatOut && !h.finished }) == 0 {
				return
			}
		}
	}
}

// Report gives up the clients that are left, and returns what was due and what each got.
func (h *Hub) Report() (int64, []Client) {
	h.mu.Lock()
	defer h.mu.Unlock()
	clients := make([]Client, len(h.all))
	for i, c := range h.all {
		c.Missed, c.queue = h.count-c.joined-c.Sent, nil
		clients[i] = c.Client
	}
	h.live = nil
	return h.count, clients
}
