package xtce

import (
	"io"
	"slices"
	"strconv"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/export/framing"
)

const (
	// flatRoot is the name at which space_packet_parser starts unless it is told another.
	flatRoot  = "CCSDSPacket"
	aboutFlat = "The packets of gllcds stream --flat: one data set of GLL-3-280 section 3.10.5 in each CCSDS space packet. " +
		"Start at the container " + flatRoot + ". "
)

// WriteFlat describes a flat stream. It keeps to what every reader of XTCE takes:
// single values of fixed size, and containers that are chosen by equality.
func WriteFlat(w io.Writer, f framing.Framing) error {
	d := document{declared: map[string]bool{}}
	header := framing.PrimaryHeader
	if f == framing.Length {
		header = slices.Concat(f.Header(), header)
	}
	d.containers = append(d.containers,
		container(flatRoot, "the primary header", true, d.entries("", header)),
		container("Not_flat", "a whole Galileo packet, which this file does not describe: add --flat to gllcds stream", false, nil).
			with(base(flatRoot, comparison("ccsds_secondary", "==", 0))),
		container("DataSet", "the secondary header", true, d.entries("", framing.SecondaryHeader)).
			with(base(flatRoot, comparison("ccsds_secondary", "==", 1))),
	)
	for _, t := range packet.Types {
		if t == packet.FILL {
			continue
		}
		for number, form := range framing.Forms(t) {
			name := t.String()
			if form.Name != "" {
				name += "_" + form.Name
			}
			d.containers = append(d.containers, container(name, title(t), false, d.flatEntries(t, form)).
				with(base("DataSet", all(comparison("ccsds_apid", "==", int(t.APID)), comparison("form", "==", number)))))
		}
	}
	return d.write(w, aboutFlat)
}

func (d *document) flatEntries(t *packet.Type, form framing.Form) (entries []element) {
	// A Rice type is expanded, so it shares the parameters of its plain twin.
	prefix := t.String() + "_"
	if t.Source == source.ENG {
		prefix = channelPrefix
	} else if t.Counter().Set != nil {
		prefix = t.Counter().String() + "_"
	}
	for _, f := range form.Fields {
		if f.Name == "spare" && form.Name != "" {
			f.Name = form.Name + "_spare" // spares differ in width
		}
		one := f
		one.Count = 0
		for one.Name = range (layout.Layout{f}).Values() {
			entries = append(entries, d.entries(prefix, layout.Layout{one})...)
		}
	}
	if form.Bytes > 0 {
		size := text("FixedValue", strconv.Itoa(8*form.Bytes))
		entries = append(entries, d.blob(prefix, "bytes_"+strconv.Itoa(form.Bytes), size))
	}
	return entries
}
