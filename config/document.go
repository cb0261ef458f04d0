package config

import (
	"slices"
	"strings"

	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/files/spice"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

// defaultStart falls in June 1997, in the middle of the tour of Jupiter's moons.
const defaultStart = sclk.Time(4_000_000 * sclk.RIM)

func newScenario(file, name string) *scenario.Scenario {
	return &scenario.Scenario{File: file, Name: name, Seed: 1, Start: defaultStart, Spacecraft: scenario.DefaultSpacecraft()}
}

// document is a scenario as its text is laid out.
type document struct {
	*scenario.Scenario
	feeds   feeds
	maps    []command.Map
	passes  []scenario.Pass
	own     []command.Command
	uplinks []command.Uplink
}

func newDocument(s *scenario.Scenario) *document {
	d := &document{Scenario: s, passes: s.Passes}
	if s.Link != nil {
		d.passes = s.Link.Passes
	}
	for i, feed := range s.Instruments {
		d.feeds[feed.Source] = &s.Instruments[i]
	}
	for cmi, m := range s.Maps {
		if m != nil {
			d.maps = append(d.maps, command.Map{CMI: uint8(cmi), Packets: m})
		}
	}
	d.own, d.uplinks = s.Sequence()
	return d
}

// store undoes newDocument.
func (d *document) store() {
	d.Passes = d.passes
	for _, id := range source.Instruments {
		if feed := d.feeds[id]; feed != nil {
			d.Instruments = append(d.Instruments, *feed)
		}
	}
	for _, m := range d.maps {
		d.Maps[m.CMI] = m.Packets
	}
	d.SetSequence(d.own, d.uplinks)
}

// table lists the top-level keys. Each may depend on those before it.
func (d *document) table() table {
	linkUnknown := func(r *resolver) { r.linkUnknown = true }
	return keys(
		optional("name", label(&d.Name), "the title of the run; by default the file's name"),
		optional("seed", seed(&d.Seed), "the number that sets everything random; the same seed gives the same bytes"),
		optional("clock", nested(scenario.Kernels{}, kernelKeys)(&d.Kernels).timeBase(), "SPICE kernels that relate the clock to UTC"),
		optional("start", start(&d.Start), "when the run starts, rounded down to a minor frame"),
		required("duration", duration(&d.Duration, 1, maxDuration), `how long the run lasts, such as "2h30m"`),
		optional("spacecraft", nested(scenario.DefaultSpacecraft(), spacecraftKeys)(&d.Spacecraft), "replaces values that we had to choose, such as the sizes of the buffers"),
		optional("instruments", nested(feeds{}, instrumentKeys)(&d.feeds), "the instruments' data and their first settings"),
		optional("map", list(&d.maps, 0, eng.Maps, "3.9.2.2.3", nested(command.Map{}, d.mapKeys)), "replaces the maps that choose which engineering measurements are sent"),
		optional("link", maybe(&d.Link, nested(scenario.DefaultLink(), linkKeys)).otherwise(linkUnknown), "gives the run an Earth, whose stations hear what the radio link allows"),
		optional("pass", list(&d.passes, 0, maxPasses, "", nested(scenario.Pass{}, passKeys)).otherwise(linkUnknown).then(func(r *resolver, _ *tree.Node) { r.previous = d.Start }),
			"the times in which Earth listens"),
		optional("command", commandList(&d.own, commandValue), "the sequence, which is on board from the start"),
		optional("message", messages(&d.uplinks), "what the ground sends up during the run"),
	)
}

func kernelKeys(k *scenario.Kernels) table {
	return keys(
		required("sclk", path(&k.SCLK), "Galileo's clock kernel, such as mk00062b.tsc"),
		required("leapseconds", path(&k.LeapSeconds), "a leap-second kernel, such as naif0012.tls"),
	).checked(func(r *resolver, n *tree.Node) {
		s := r.source
		s.loadClock.Do(func() { s.clock, s.clockErr = spice.Load(k.SCLK, k.LeapSeconds) })
		if r.scenario.Clock = s.clock; s.clockErr != nil {
			for message := range strings.SplitSeq(s.clockErr.Error(), "\n") {
				r.fail(n, "%s", message)
			}
		}
	})
}

func (r *resolver) checkOrder(n *tree.Node, from, to sclk.Time) {
	if to <= from && !r.startUnknown {
		r.fail(n.Get("to"), "to %s is not after from %s", show(n.Get("to")), show(n.Get("from")))
	}
}

func (d *document) mapKeys(m *command.Map) table {
	t := mapKeys(m)
	t.keys[1].required, t.keys[1].doc = true, slotsDoc
	return t.checked(func(r *resolver, n *tree.Node) {
		if slices.ContainsFunc(d.maps, func(other command.Map) bool { return other.CMI == m.CMI && other.Packets != nil }) {
			r.fail(n, "map %d is given twice", m.CMI)
		}
		d.MapLines[m.CMI] = n.Line
	})
}

const slotsDoc = "for each of the nine variable slots, the packets that it steps through"

func mapKeys(m *command.Map) table {
	return keys(
		required("cmi", whole(&m.CMI, 0, eng.Maps-1, "3.9.2.2.3"), "the commutation map identifier"),
		optional("packets", maybe(&m.Packets, slots), "replaces the map first: "+slotsDoc),
	)
}

func slots(m *eng.Map) value {
	const mod91 = int(sclk.RIM / sclk.MinorFrame)
	lists := m[:]
	return list(&lists, eng.Slots, eng.Slots, "3.9.3", func(slot *[]eng.PacketName) value {
		return list(slot, 1, mod91, "3.9.3", mapPackets.value)
	}).then(func(*resolver, *tree.Node) { *m = eng.Map(lists) })
}
