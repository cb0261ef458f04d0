package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// impairments are the flags that place an event. Each is named after its kind.
var impairments = []struct {
	kind  channel.Kind
	usage string
}{
	{channel.Skip, "start `LENGTH` into the run"},
	{channel.Stop, "end `AT` this place"},
	{channel.Lead, "send `LENGTH` of noise alone first"},
	{channel.Fade, "weaken the signal in the same noise: `AT:LENGTH:DB`"},
	{channel.Outage, "send noise alone: `AT:LENGTH`"},
	{channel.Flip, "turn the polarity `AT` this place"},
	{channel.Drop, "leave symbols out: `AT[:LENGTH]`"},
	{channel.Double, "repeat a symbol: `AT[:LENGTH]`"},
}

type channelFlags struct {
	output, log, format, code string
	rate                      int
	ebn0, esn0                float64
	invert, link, lowRate     bool
	events                    map[channel.Kind]*[]string
	options                   channel.Options
}

func newChannel() *cobra.Command {
	f := channelFlags{events: map[channel.Kind]*[]string{}}
	cmd := &cobra.Command{
		Use:   "channel DIR (-o FILE | --link -o FOLDER)",
		Short: "Turn a run's symbols into what a receiver delivers",
		Long: `Turn a run's symbols into what a receiver delivers, and log what was done to them.

DIR is a run's folder, a file of packed symbols, or - for those on standard input.
AT and LENGTH are a number of symbols (4096), of frames (2.5f) or a duration (1h30m).
Places count the run's own symbols, from 0. Flags with a place may be repeated.

With --link it writes what the stations record: a SigMF recording and a log for each pass,
with the noise that the link gives and, as iq, the Doppler shift.`,
		Example: `  gllcds channel out -o noisy.soft --ebn0 0.5
  gllcds channel out -o rough.f32 --ebn0 2 --skip 1001 --fade 3f:2f:6 --drop 7.5f --flip 9f
  gllcds channel out -o radio --format iq --ebn0 6 --stop 2m --freq-offset 30 --phase-noise 5
  gllcds channel out --link -o passes
  gllcds run europa-flyby -o - | gllcds channel - -o - --ebn0 1 | gllcds decode - -o back`,
		Args: exactArgs("DIR"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags, carrier := cmd.Flags(), channel.DefaultCarrier()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "the `FILE` to write, or - for standard output")
	flags.BoolVar(&f.link, "link", false, "record each pass of the run's [link] into the folder that -o names")
	flags.BoolVar(&f.lowRate, "low-rate", false, "take the run's uncoded low-rate channel, not its high-rate one")
	flags.StringVar(&f.format, "format", "", "the `FORMAT`: packed, u8, i8, f32, sigmf or iq (default: by FILE's extension, or else i8)")
	flags.StringVar(&f.log, "log", "", "the `FILE` for the log (default: the output's name with "+channel.LogSuffix+")")
	flags.Uint64Var(&f.options.Seed, "seed", 1, "the seed `N` of the noise")
	flags.Float64Var(&f.ebn0, "ebn0", 0, "add Gaussian noise: Eb/N0 in `DB`, per bit of frame data (default: none)")
	flags.Float64Var(&f.esn0, "esn0", 0, "the same, as Es/N0 in `DB`, whatever the code")
	flags.BoolVar(&f.invert, "invert", false, "turn the polarity of every symbol")
	for _, i := range impairments {
		f.events[i.kind] = flags.StringArray(string(i.kind), nil, i.usage)
	}
	flags.Float64Var(&f.options.Gain, "gain", 1, "multiply signal and noise by `FACTOR`")
	flags.Float64Var(&f.options.Clip, "clip", 0, "then limit them to ±`LEVEL`, where a clean symbol is 1")
	flags.IntVar(&f.options.Carrier.SampleRate, "sample-rate", carrier.SampleRate, "iq: the sample rate in `HZ`")
	flags.Float64Var(&f.options.Carrier.Subcarrier, "subcarrier", carrier.Subcarrier, "iq: the square wave's frequency in `HZ`, or 0 for none")
	flags.Float64Var(&f.options.Carrier.Offset, "freq-offset", 0, "iq: the carrier's offset in `HZ`")
	flags.Float64Var(&f.options.Carrier.Drift, "freq-drift", 0, "iq: how that offset changes, in `HZ/S`")
	flags.Float64Var(&f.options.Carrier.ClockError, "clock-error", 0, "iq: how fast the sample clock runs, in `PPM`")
	flags.Float64Var(&f.options.Carrier.Phase, "phase", 0, "iq: the carrier's first phase in `DEGREES`")
	flags.Float64Var(&f.options.Carrier.PhaseNoise, "phase-noise", 0, "iq: the phase's random walk, in RMS `DEGREES` after a second")
	flags.StringVar(&f.code, "code", "packet", "without a run's folder: the symbols' `CODE`, packet, tdm or none")
	flags.IntVar(&f.rate, "rate", 0, "without a run's folder: their rate in `BPS` before coding (default 160, or 40 for the other codes)")
	completeWith(cmd, "format", symbol.Formats)
	completeWith(cmd, "code", channelCodes)
	return cmd
}

func (f *channelFlags) run(cmd *cobra.Command, arg string) error {
	if f.output == "" {
		return errors.New("say where to write with -o FILE, or -o - for standard output")
	}
	in, err := f.open(cmd, arg)
	if err != nil {
		return err
	}
	if in.file != nil {
		defer in.file.Close()
	}
	if err := errors.Join(f.readSignal(cmd), f.readEvents(in.source)); err != nil {
		return err
	}
	if f.link {
		return f.recordPasses(cmd, in)
	}
	c, err := channel.New(in.source, f.options)
	if err != nil {
		return err
	}
	return f.transmit(cmd, c, in)
}

func (f *channelFlags) readSignal(cmd *cobra.Command) (err error) {
	o, changed := &f.options, cmd.Flags().Changed
	format, known := symbol.FormatOf(f.output)
	switch {
	case changed("format"):
		if format, err = symbol.ParseFormat(f.format); err != nil {
			return err
		}
	case f.link:
		format = symbol.SigMF
	case !known:
		format = symbol.I8
	}
	o.Format = channel.Format(format)
	if f.link && (changed("ebn0") || changed("esn0") || changed("lead")) {
		return errors.New("with --link the noise comes from the link: leave out --ebn0, --esn0 and --lead")
	}
	if changed("ebn0") {
		o.EbN0 = &f.ebn0
	}
	if changed("esn0") {
		o.EsN0 = &f.esn0
	}
	if o.Gain == 0 {
		return errors.New("--gain is a factor, not dB, and 0 would leave nothing")
	}
	if o.Format != channel.IQ {
		o.Carrier = channel.Carrier{}
		for _, name := range []string{"sample-rate", "subcarrier", "freq-offset", "freq-drift", "clock-error", "phase", "phase-noise"} {
			if changed(name) {
				return fmt.Errorf("--%s needs --format iq", name)
			}
		}
	}
	return nil
}

func (f *channelFlags) readEvents(source channel.Source) error {
	if f.invert {
		f.options.Events = append(f.options.Events, channel.Event{Kind: channel.Flip})
	}
	for _, i := range impairments {
		for _, text := range *f.events[i.kind] {
			e, err := source.ParseEvent(i.kind, text)
			if err != nil {
				return fmt.Errorf("--%s %s: %w", i.kind, text, err)
			}
			f.options.Events = append(f.options.Events, e)
		}
	}
	return nil
}
