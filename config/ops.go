package config

import (
	"cmp"
	"math"
	"slices"

	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/command"
)

// op is a value of a command's op key.
type op struct {
	initial command.Op // with the defaults
	doc     string
	// bind binds the keys to a copy of an operation, which result returns.
	bind func(command.Op) (t table, result func() command.Op)
}

func newOp[T command.Op](initial T, bind func(*T) table, doc string) op {
	return op{initial: initial, doc: doc, bind: func(start command.Op) (table, func() command.Op) {
		v := start.(T)
		return bind(&v), func() command.Op { return v }
	}}
}

// aliases holds the other name that an op may have.
var aliases = map[string]string{"6TMCHG": "6TMSED"}

func noKeys[T any](*T) table { return table{} }

var ops = []op{
	newOp(command.ModeChange{Channel: command.High}, modeKeys, `Sets the mode of the downlink, which decides what is sent and how fast. The first such command at "0s" gives the state in which the run starts. Between packet modes, the rate changes only on the next tick of a 128-second clock.`),
	newOp(command.Select{}, selectKeys, "Adds sources to those whose data is sent as it is taken, without the tape. That is called real-time data."),
	newOp(command.Deselect{}, func(c *command.Deselect) table { return selectKeys((*command.Select)(c)) }, "Stops the real-time data of some sources."),
	newOp(command.ReadSum{}, sumKeys, "Sends what one of the two ultraviolet spectrometers has summed so far, and starts a new sum."),
	newOp(command.Record{}, recordKeys, "Records on tape. The first frame follows some seconds later, when the tape has reached its speed and the clock allows a change."),
	newOp(command.Stop{}, noKeys, "Stops the tape. That ends a recording, and abandons a playback unless it is paused."),
	newOp(command.Slew{}, slewKeys, "Winds the tape at full speed, either to a given place or to the end of what is recorded."),
	newOp(command.DefaultPlayback(), playbackKeys, "Turns recorded frames into packets. Playbacks wait their turn in a queue, the playback table. Each finds its own place on the tape, and reads only as fast as the buffer empties."),
	newOp(command.Pause{}, noKeys, "Halts playback, so that other commands can use the tape."),
	newOp(command.Resume{}, noKeys, "Returns the tape to where playback paused, and carries on."),
	newOp(command.Dump{}, noKeys, "Writes what the multi-use buffer holds to tape (buffer dump to tape), so that it does not overflow. A playback of BDT brings it back."),
	newOp(command.Coverage{}, coverageKeys, "Sets record rate change coverage. That sends the low-rate science of the moments after each recording straight to the buffer, since the tape cannot take it while it changes speed."),
	newOp(command.DefaultNavigation(), navigationKeys, "Takes a picture for optical navigation, and sends only the edge of the body in it and some stars. It does not use the tape."),
	newOp(command.MemoryReadout{For: sclk.RIM}, readoutKeys, "Reads out the memory of a subsystem. Its bytes take the place of some engineering data, 32 in each frame."),
	newOp(command.Map{}, mapKeys, "Changes the commutation map, which chooses the engineering measurements that are sent. It takes hold at the start of the next RIM."),
	newOp(command.Instrument{}, changeKeys, "Changes an instrument's settings. They take hold at the next minor frame whose count, MOD91, is a multiple of 13."),
	newOp(command.Flush{}, flushKeys, "Pads a part-filled VCDU, so that the packets in it can be sent. Otherwise they wait for more data, as they did in flight."),
	newOp(command.Modulation{Channel: command.High}, modulationKeys, "Puts a channel on the downlink, or takes it off."),
	newOp(command.DefaultReset(), resetKeys, "A power-on reset. Both channels send the keep-alive pattern, KPR, until the CDS recovers."),
	newOp(command.Release{}, noKeys, "Releases the lockout that follows a loss of memory, and so restarts telemetry."),
}

func channelKey(c *command.Channel) key {
	return optional("channel", channels.value(c), "the high-rate or the low-rate channel")
}

func modeKeys(c *command.ModeChange) table {
	return keys(
		required("mode", modes.value(&c.Mode), "a packet mode such as GL8, or one of ELS, ESS, LPB, KPR, LMF and NONE"),
		channelKey(&c.Channel),
	).checked(func(r *resolver, n *tree.Node) {
		if c.Channel == command.Low && !slices.Contains(mode.LowRateModes, c.Mode) {
			r.add(n.Get("mode").Line, "3.4.3", "the low-rate channel cannot carry %s (use %s)", c.Mode, phrase.Or(mode.LowRateModes))
		}
	})
}

func selectKeys(c *command.Select) table {
	return keys(required("sources", list(&c.Sources, 1, source.Count, "", realTimeSources.value), "the sources"))
}

func sumKeys(c *command.ReadSum) table {
	return keys(required("source", summingSources.value(&c.Source), "the instrument"))
}

func recordKeys(c *command.Record) table {
	return keys(
		required("format", recordFormats.value(&c.Format), "the record format, such as IM8"),
		optional("for", duration(&c.For, 1, maxDuration), "how long it records, counted from its first frame; by default until a stop command"),
	)
}

func slewKeys(c *command.Slew) table {
	return keys(
		optional("track", whole(&c.Track, 1, dms.Tracks, "3.7"), "the track to go to"),
		optional("tic", whole(&c.Tic, 0, math.MaxInt32, "3.7"), "the place on that track, in tics of 32,768 bits from the end at which track 1 starts"),
		optional("end", boolean(&c.End), "goes to just after the last thing recorded, in place of a track and tic"),
	).checked(func(r *resolver, n *tree.Node) {
		switch last, place := r.scenario.Spacecraft.LastTic(), cmp.Or(n.Get("track"), n.Get("tic")); {
		case c.End && place != nil:
			r.fail(place, "slew has both %s and end = true, but can go to only one place", place.Key)
		case !c.End && c.Track == 0:
			r.fail(n, "slew needs the key track, or end = true")
		case c.Tic > last:
			r.add(n.Get("tic").Line, "3.7", "tic is %d, but must be from 0 to %d", c.Tic, last)
		}
	})
}

func coverageKeys(c *command.Coverage) table {
	return keys(required("frames", whole(&c.Frames, 0, 31, "3.10.6.3"), "the minor frames that are covered after each recording; 0 for none"))
}

func readoutKeys(c *command.MemoryReadout) table {
	return keys(
		required("source", memorySources.value(&c.Source), "the subsystem whose memory is read"),
		optional("address", whole(&c.Address, 0, math.MaxUint16, "3.8.2"), "the first address"),
		optional("for", duration(&c.For, 1, maxDuration), "how long the readout goes on"),
	)
}

func changeKeys(c *command.Instrument) table {
	settings := keys(settingKeys(c.Source, &c.Settings)...)
	which := required("source", instrumentSources.value(&c.Source), "the instrument; its settings are the other keys")
	return keys(append([]key{which}, settings.keys...)...).checked(func(r *resolver, n *tree.Node) {
		if len(c.Settings) == 0 {
			r.fail(n, "instrument changes nothing: give %s a value for %s", c.Source, phrase.Or(settings.names()))
		}
	})
}

func flushKeys(c *command.Flush) table {
	vcid := func(id *packet.VCID) value { return whole(id, 0, packet.CoverageChannel, "3.10.4") }
	return keys(optional("vcid", maybe(&c.VCID, vcid), "the virtual channel: 0 for engineering and navigation, 1 for real-time science, 2 for playback, 3 for coverage; by default all four"))
}

func modulationKeys(c *command.Modulation) table {
	return keys(channelKey(&c.Channel), required("on", boolean(&c.On), "whether it is on the downlink"))
}
