// Package pcap writes one layer of a folder as a capture file for Wireshark: a UDP datagram for each
// unit, as gllcds stream sends them.
package pcap

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
)

// Layers lists what can be written.
var Layers = []layer.Layer{layer.Frames, layer.VCDUs, layer.Packets, layer.TDM}

// Ports gives the UDP port by which the dissector knows each layer.
var Ports = map[layer.Layer]uint16{layer.Frames: 23281, layer.VCDUs: 23282, layer.Packets: 23283, layer.TDM: 23284}

// capture is a file being written.
type capture struct {
	ctx   context.Context
	out   *pcapgo.Writer
	ip    layers.IPv4
	udp   layers.UDP
	buf   gopacket.SerializeBuffer
	clock *clock
	units int64
}

// Write writes a layer of the folder of a run or of decode, and returns the number of datagrams.
func Write(ctx context.Context, w io.Writer, folder fs.FS, l layer.Layer) (int64, error) {
	clock, err := openClock(folder)
	if err != nil {
		return 0, err
	}
	defer clock.close()
	// Only the VCDUs tell which frame brought a packet.
	from := l
	if _, err := fs.Stat(folder, layer.VCDUs.File()); err == nil && l == layer.Packets && clock.knowsFrames() {
		from = layer.VCDUs
	}
	f, err := folder.Open(from.File())
	if err != nil {
		return 0, err
	}
	defer f.Close()

	c := newCapture(ctx, w, Ports[l], clock)
	if err := c.out.WriteFileHeader(1<<16, layers.LinkTypeRaw); err != nil {
		return 0, err
	}
	in := bufio.NewReaderSize(f, 1<<16)
	switch {
	case from != l:
		err = c.packetsOfVCDUs(in)
	case l == layer.Frames:
		err = c.fixed(in, frame.Size, 1, c.send)
	case l == layer.VCDUs:
		err = c.fixed(in, vcdu.Size, frame.VCDUs, c.send)
	case l == layer.Packets:
		err = c.packets(in)
	default:
		err = c.tdmFrames(in)
	}
	if damage := (damageError{}); errors.As(err, &damage) {
		return c.units, fmt.Errorf("%s, %w", from.File(), err)
	}
	return c.units, err
}

func newCapture(ctx context.Context, w io.Writer, port uint16, clock *clock) *capture {
	loopback := net.IPv4(127, 0, 0, 1)
	c := &capture{
		ctx: ctx, out: pcapgo.NewWriter(w), clock: clock, buf: gopacket.NewSerializeBuffer(),
		ip:  layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolUDP, SrcIP: loopback, DstIP: loopback},
		udp: layers.UDP{SrcPort: layers.UDPPort(port), DstPort: layers.UDPPort(port)},
	}
	_ = c.udp.SetNetworkLayerForChecksum(&c.ip) // fails only for what is not IP
	return c
}

func (c *capture) send(at time.Time, unit []byte) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(c.buf, options, &c.ip, &c.udp, gopacket.Payload(unit)); err != nil {
		return err
	}
	c.units++
	n := len(c.buf.Bytes())
	return c.out.WritePacket(gopacket.CaptureInfo{Timestamp: at, CaptureLength: n, Length: n}, c.buf.Bytes())
}

// damageError is a fault in the layer's file, as opposed to one in writing.
type damageError struct {
	offset int64
	error
}

func (e damageError) Error() string { return fmt.Sprintf("byte %d: %v", e.offset, e.error) }

// fixed reads units of one size, of which a transfer frame has perFrame.
func (c *capture) fixed(in io.Reader, size, perFrame int, take func(time.Time, []byte) error) error {
	unit := make([]byte, size)
	var at time.Time
	for i := int64(0); ; i++ {
		n, err := io.ReadFull(in, unit)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			err = damageError{i * int64(size), fmt.Errorf("the file ends after %d of %d bytes", n, size)}
		case err == nil && i%int64(perFrame) == 0:
			at, err = c.clock.nextFrame()
		}
		if err == nil {
			err = take(at, unit)
		}
		if err != nil {
			return err
		}
	}
}

func (c *capture) packetsOfVCDUs(in io.Reader) error {
	var now time.Time
	var err error
	extractor := vcdu.NewExtractor(func(_ vcdu.Place, p []byte) {
		if err == nil {
			err = c.send(now, p)
		}
	})
	var offset int64
	return c.fixed(in, vcdu.Size, frame.VCDUs, func(at time.Time, unit []byte) error {
		now = at
		if fault := extractor.Add((*vcdu.VCDU)(unit)); fault != nil {
			return damageError{offset, fault}
		}
		offset += vcdu.Size
		return err
	})
}

func (c *capture) packets(in *bufio.Reader) error {
	const longest = 519 // GLL-3-280 Figure 28
	for offset := int64(0); ; {
		ahead, err := in.Peek(longest)
		if !errors.Is(err, io.EOF) && err != nil {
			return err
		}
		if len(ahead) == 0 {
			return nil
		}
		p, err := packet.Parse(ahead)
		if err != nil {
			return damageError{offset, err}
		}
		if err := c.send(c.clock.count(), ahead[:p.Len()]); err != nil {
			return err
		}
		n, _ := in.Discard(p.Len()) // the bytes are buffered, so this cannot fail
		offset += int64(n)
	}
}

func (c *capture) tdmFrames(in io.Reader) error {
	var shown sclk.Time
	for reader := tdm.NewReader(in); ; {
		f, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if !f.Whole() {
			continue
		}
		if f.Step > 0 && (!f.Estimated || shown == 0) { // a track marker has no time of its own
			shown = f.Header.Clock.Time()
		}
		frame := slices.Clone(f.Bytes)
		f.Header.Put(frame) // which mends one that is damaged
		if err := c.send(c.clock.utc(shown), frame); err != nil {
			return err
		}
	}
}
