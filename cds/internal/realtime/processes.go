package realtime

import (
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/science"
)

// processes has a row for each source of GLL-3-280 Table 30, with the rules of its section.
var processes = []process{
	{packets: packet.MAG1, onChange: sendPart, onStop: sendPart, plan: planSets, send: sendSets},
	{packets: packet.EPD1, onChange: finish, onStop: discard, yields: true, plan: planEPD, send: sendEPD},
	{packets: packet.PLS1, onChange: sendPart, onStop: discard, yields: true, plan: planSets, send: sendSets},
	{packets: packet.PWL1, alternate: packet.PWL2, onChange: finish, onStop: discard, plan: planStrip, send: sendStrip},
	{packets: packet.DDS1, onChange: finish, onStop: sendPart, yields: true, plan: planSets, send: sendSets},
	{packets: packet.HIC1, onChange: finish, onStop: sendPart, plan: planSum, send: sendHIC},
	{packets: packet.EUV1, onChange: stretch, onStop: discard, plan: planSum, send: sendSum},
	{packets: packet.UVS1, onChange: stretch, onStop: discard, plan: planSum, send: sendSum},
	{packets: packet.NIMS1, onChange: finish, onStop: discard, plan: planNIMS, send: sendNIMS},
	{packets: packet.AACS1, onChange: sendPart, onStop: sendPart, plan: planSets, send: sendSets},
}

func planSets(c *collector, t sclk.Time) (from, to sclk.Time) {
	from = c.cadence.Pickup(t)
	return from, from.Add(sclk.Duration(c.packets.MaxSets-1)*c.cadence.Period + sclk.MinorFrame)
}

func sendSets(c *collector, to sclk.Time) {
	data, size, n := c.space(c.packets.MaxSize), c.packets.SetSize(), 0
	for t := c.from; t < to; t = t.Add(c.cadence.Period) {
		c.read(c.packets.Source, source.RealTime, t, data[n:n+size])
		n += size
	}
	c.store.Make(c.draft(data[:n]))
}

func planEPD(c *collector, t sclk.Time) (from, to sclk.Time) {
	from = t.Ceil(sclk.MinorFrame)
	sizes := science.EPDMaps[c.suite.EPDMap(from)]
	return from, from.Add(c.cadence.Pace(sizes.Rate + sizes.Event))
}

func sendEPD(c *collector, _ sclk.Time) {
	sizes := science.EPDMaps[c.suite.EPDMap(c.from)]
	data := c.space(sizes.Rate + sizes.Event)
	c.read(source.EPD, source.RealTime, c.from, data)
	c.store.Make(c.draft(data[:sizes.Rate]))
	c.store.Make(c.draft(data[sizes.Rate:]))
}

func planSum(c *collector, t sclk.Time) (from, to sclk.Time) {
	// After 6UVRT, the next sum carries on from where that one ended.
	if from = t.Ceil(sclk.RIM); c.rest == t.Floor(sclk.RIM) {
		from = c.rest
	}
	return from, from.Add(c.cadence.Period)
}

func sendHIC(c *collector, to sclk.Time) {
	data := c.space(c.packets.MaxSize)
	if !c.dry {
		c.suite.Sum(source.HIC, c.from, to, data)
	}
	c.store.Make(c.draft(data))
}

// sendSum sends eight packets. The first has the time at which the sum began, and the last that of its end.
func sendSum(c *collector, to sclk.Time) {
	to = to.Floor(sclk.RIM)
	c.rest = to
	data, size := c.space(science.Sum.Bytes()), c.packets.MaxSize
	if !c.dry {
		c.suite.Sum(c.packets.Source, c.from, to, data)
	}
	for ; len(data) > 0; data = data[size:] {
		d := c.draft(data[:size])
		if d.First = len(data) == size; d.First {
			d.Time = to
		}
		c.store.Make(d)
	}
}

// NIMS fills a buffer, and then rests for a RIM for every so many bytes (GLL-3-280 §3.10.5.8.1).
const (
	nimsBuffer      = 2048
	nimsBytesPerRIM = 75
	nimsRTIs        = (nimsBuffer + science.NIMSDataSize - 1) / science.NIMSDataSize
)

func planNIMS(_ *collector, t sclk.Time) (from, to sclk.Time) {
	from = t.Ceil(sclk.MinorFrame)
	return from, from.Add(nimsRTIs * sclk.RTI).Ceil(sclk.MinorFrame)
}

func sendNIMS(c *collector, to sclk.Time) {
	data := c.space(nimsRTIs * science.NIMSDataSize)
	for i := range nimsRTIs {
		c.read(source.NIMS, source.RealTime, c.from.Add(sclk.Duration(i)*sclk.RTI), data[i*science.NIMSDataSize:][:science.NIMSDataSize])
	}
	// The four bytes that are left over are too few for a packet.
	for i := range nimsBuffer / packet.MaxData {
		d := c.draft(data[i*packet.MaxData:][:packet.MaxData])
		d.First = i == 0
		c.store.Make(d)
	}
	c.rest = to.Add(nimsBuffer * sclk.RIM / nimsBytesPerRIM).Ceil(sclk.MinorFrame)
}
