// Command gllcds emulates the Galileo orbiter's Command and Data Subsystem,
// from commands to channel symbols, and validates ground decoders against it.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

// version is set by release builds; others take it from the module.
var version string

// The exit statuses.
const (
	exitFaults      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// errFaults ends a command that has already printed the faults that it found.
var errFaults = errors.New("faults were found")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second interrupt ends a command that is stuck, as on a silent pipe.
	context.AfterFunc(ctx, stop)
	os.Exit(dispatch(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// dispatch runs one command line and returns its exit status.
func dispatch(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(guarded(ctx, stdin, stdout))
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errFaults):
		return exitFaults
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "gllcds: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, err)
	return exitBadInput
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "gllcds",
		Short: "Emulate the Galileo orbiter's telemetry, from commands to channel symbols",
		Long: `Emulate the Galileo orbiter's telemetry, from commands to channel symbols.

A scenario is a text file of timed commands. Running it gives the downlink in layers: packets are laid
into VCDUs (virtual channel data units), four of those make a frame, and frames are coded into symbols.
The tape and a few older modes have TDM (time-division multiplexed) frames in place of packets.`,
		Example: `  gllcds run europa-flyby -o out
  gllcds decode out/symbols.bin -o back`,
		Version:       programVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.PersistentFlags().BoolP("verbose", "v", false, "log details to standard error")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see %s --help)", err, cmd.CommandPath())
	})
	addGroup(root, "Make a downlink:", newNew(), newRun(), newStream())
	addGroup(root, "Explore a sequence:", newCheck(), newSweep(), newServe(), newLink(), newPlan())
	addGroup(root, "Validate a decoder:", newChannel(), newDecode(), newScore(), newVectors(), newConform(), newBER())
	addGroup(root, "Look at the formats:", newInspect(), newExport())
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
	}
	root.AddCommand(commands...)
}

func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
