package main

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/ground/receiver"
)

var decodedLayers = []layer.Layer{layer.Frames, layer.VCDUs, layer.Packets, layer.TDM}

// layerSink writes the units of one layer as soon as each frame has given them.
func layerSink(w io.Writer, l layer.Layer, warn func(error)) receiver.Sink {
	if l == layer.TDM {
		return receiver.Sink{TDM: func(data []byte) error { _, err := w.Write(data); return err }}
	}
	out := bufio.NewWriter(w)
	write := func(unit []byte) { _, _ = out.Write(unit) } // Flush returns the error
	packets := vcdu.NewExtractor(func(_ vcdu.Place, bytes []byte) { write(bytes) })
	var units []byte
	return receiver.Sink{Frame: func(f receiver.Frame) error {
		_, units, _ = frame.Parse(units[:0], f.Bytes) // it is whole
		switch l {
		case layer.Frames:
			write(f.Bytes)
		case layer.VCDUs:
			write(units)
		default:
			for unit := range slices.Chunk(units, vcdu.Size) {
				if err := packets.Add((*vcdu.VCDU)(unit)); err != nil {
					warn(err)
				}
			}
		}
		return out.Flush()
	}}
}

// frameList writes frames.csv. A nil one writes nothing.
type frameList struct {
	file io.WriteCloser
	rows *csv.Writer
}

func newFrameList(file io.WriteCloser) *frameList {
	l := &frameList{file, csv.NewWriter(bufio.NewWriterSize(file, 1<<16))}
	_ = l.rows.Write([]string{"frame", "input", "first_symbol", "ebn0_db", "received_utc"}) // close returns the error
	return l
}

func (l *frameList) add(f receiver.Frame) {
	if l == nil {
		return
	}
	row := [5]string{strconv.Itoa(int(frame.NumberOf(f.Bytes))), f.Input, strconv.FormatInt(f.FirstSymbol, 10)}
	if strings.IndexAny(f.Input, "=+-@\t\r") == 0 {
		row[1] = "./" + f.Input // the same path, and no formula to a spreadsheet
	}
	if !math.IsInf(f.EbN0, 0) && !math.IsNaN(f.EbN0) {
		row[3] = strconv.FormatFloat(f.EbN0, 'f', 2, 64)
	}
	if !f.Received.IsZero() {
		row[4] = f.Received.Format("2006-01-02T15:04:05.000Z")
	}
	_ = l.rows.Write(row[:]) // close returns the error
}

func (l *frameList) close() error {
	if l == nil {
		return nil
	}
	l.rows.Flush()
	return errors.Join(l.rows.Error(), l.file.Close())
}
