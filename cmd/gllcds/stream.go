package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap/zapcore"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/export/stream"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/live"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
)

type streamFlags struct {
	layer, format, speed, save string
	to                         []string
	clients                    int
	framingFlags
}

func newStream() *cobra.Command {
	var f streamFlags
	cmd := &cobra.Command{
		Use:   "stream SCENARIO --layer L --to URL",
		Short: "Send a scenario's downlink live, and take commands meanwhile",
		Long: `Send a scenario's downlink live. A URL is one of:

  tcp-listen://:PORT   be a server, on loopback unless a host is given
  tcp://HOST:PORT      connect to a server
  udp://HOST:PORT      send one unit in each datagram
  -                    standard output

Commands are read from standard input, one a line, such as: 6TMCHG mode=GL8
What happened is saved as a scenario that gives the same bytes. quit ends the run.`,
		Example: `  gllcds stream europa-flyby --layer packets --framing ccsds --to tcp-listen://:5000 --speed 60
  gllcds stream europa-flyby --layer frames --to udp://:5001 --save tonight.toml
  gllcds stream all-packets --layer symbols --to - --speed max | gllcds decode - -o back`,
		Args:              exactArgs("SCENARIO"),
		ValidArgsFunction: completeScenario,
		PreRun:            limitGarbage,
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.layer, "layer", "", "the layer `L` to send: "+phrase.Or(live.Layers))
	flags.StringArrayVar(&f.to, "to", nil, "send it to `URL`; may be repeated")
	flags.StringVar(&f.speed, "speed", "1", "`X` times real time, or max for as fast as the fastest client")
	flags.StringVar(&f.format, "format", string(symbol.Packed), "the `FORMAT` of symbols: "+phrase.Or(live.Formats))
	flags.IntVar(&f.clients, "clients", 1, "start the clock when `N` clients have connected to tcp-listen")
	flags.StringVar(&f.save, "save", "", "save what happened as the scenario `FILE` (default: live-DATE-TIME.toml, after any live command)")
	f.register(cmd)
	addOverrides(cmd)
	completeWith(cmd, "layer", live.Layers)
	completeWith(cmd, "format", live.Formats)
	completeWith(cmd, "speed", []string{"1", "60", "3600", "max"})
	return cmd
}

func (f *streamFlags) options(cmd *cobra.Command) (o live.Options, err error) {
	o = live.Options{Stdout: cmd.OutOrStdout(), Answers: cmd.OutOrStdout(), Commands: cmd.InOrStdin(), Log: logger(cmd)}
	if f.layer == "" || len(f.to) == 0 {
		return o, errors.New("say what to send and where, such as --layer frames --to tcp-listen://:5000")
	}
	if f.save == standardStream {
		return o, errors.New("--save needs a file")
	}
	var errs [4]error
	o.Layer, errs[0] = layer.Parse(f.layer, live.Layers...)
	o.Format, errs[1] = symbol.ParseFormat(f.format)
	o.Speed, errs[2] = live.ParseSpeed(f.speed)
	o.Framing, errs[3] = f.parse()
	if err := errors.Join(errs[:]...); err != nil {
		return o, err
	}
	if cmd.Flags().Changed("format") && o.Layer != layer.Symbols {
		return o, errors.New("--format is for --layer symbols")
	}
	if o.Flat = f.flat; o.Flat && o.Layer != layer.Packets {
		return o, errors.New("--flat is for --layer packets")
	}
	for _, url := range f.to {
		d, err := stream.ParseDestination(url)
		switch {
		case err != nil:
			return o, fmt.Errorf("--to %w", err)
		case slices.Contains(o.To, d):
			return o, fmt.Errorf("--to %s is given twice", url)
		case d.Scheme == stream.Stdout && isTerminal(o.Stdout):
			return o, errBinaryToTerminal
		case d.Scheme == stream.Stdout:
			o.Answers = cmd.ErrOrStderr()
		case d.Scheme == stream.Listen:
			o.Clients = f.clients
		}
		o.To = append(o.To, d)
	}
	return o, nil
}

func (f *streamFlags) run(cmd *cobra.Command, arg string) error {
	// Answers and logs come from several goroutines.
	cmd.SetErr(zapcore.Lock(zapcore.AddSync(cmd.ErrOrStderr())))
	o, err := f.options(cmd)
	if err != nil {
		return err
	}
	s, err := openScenario(cmd, arg, overrides(cmd)...)
	if err != nil {
		return err
	}
	if o.Script = !isTerminal(o.Commands); arg == standardStream {
		o.Commands = nil
	}
	if o.Library, err = loadLibrary(cmd, s); err != nil {
		return err
	}
	dry, err := sim.Run(cmd.Context(), s, sim.Options{Dry: true, Library: o.Library})
	if err != nil {
		return err
	}
	if trace.Refused(dry.Findings) {
		return refuse(cmd, dry.Findings)
	}
	if f.save != "" {
		if err := checkScenarioOutput(cmd, f.save); err != nil {
			return fmt.Errorf("--save: %w", err)
		}
	}

	// A closed pipe must not end the program before the scenario is saved.
	broken := make(chan os.Signal, 1)
	signal.Notify(broken, syscall.SIGPIPE)
	defer signal.Stop(broken)
	keepRunningInBackground()

	r, err := live.Run(cmd.Context(), s, o)
	if r == nil {
		return err
	}
	reportStream(o.Answers, r, o.Layer)
	if failure := f.saveScenario(cmd, o.Answers, r); failure != nil {
		// The operator's work is not to be lost for a full disk.
		fmt.Fprintf(cmd.ErrOrStderr(), "%s", seal.In[config.Scenario](*r.Scenario).AppendTOML(nil, "."))
		return fmt.Errorf("%w; the scenario is printed above", failure)
	}
	return err
}

func (f *streamFlags) saveScenario(cmd *cobra.Command, w io.Writer, r *live.Result) error {
	path := f.save
	if path == "" && r.Live == 0 {
		return nil
	}
	stamp := time.Now().Format("live-20060102-150405")
	for n := 1; path == ""; n++ {
		if path = stamp + ".toml"; n > 1 {
			path = fmt.Sprintf("%s-%d.toml", stamp, n)
		}
		if _, err := os.Lstat(path); err == nil {
			path = ""
		}
	}
	err := guard(cmd).Write(path, func(w io.Writer) error {
		_, err := w.Write(seal.In[config.Scenario](*r.Scenario).AppendTOML(nil, filepath.Dir(path)))
		return err
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "saved with %s; for the same bytes: gllcds run %s -o out\n", phrase.Count(r.Live, "live command"), quote(path))
	return nil
}

func reportStream(w io.Writer, r *live.Result, l layer.Layer) {
	printFindings(w, r.Findings)
	fmt.Fprintf(w, "streamed %s in %s of the spacecraft's time\n", l.Count(r.Due), r.Scenario.Duration.Rounded())
	for _, c := range r.Clients {
		fmt.Fprintf(w, "  %s: %d sent, %d missed\n", c.Name, c.Sent, c.Missed)
	}
}
