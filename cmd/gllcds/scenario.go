package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/scenarios"
)

// scenarioText is a scenario as it was saved.
type scenarioText struct {
	name, dir string // for messages, and for its paths
	data      []byte
}

// readScenario reads a scenario from a file, from standard input or from the built-in examples.
func readScenario(cmd *cobra.Command, arg string) (scenarioText, error) {
	if arg == standardStream {
		const name = "standard input"
		data, err := textfile.ReadAll(cmd.InOrStdin(), config.MaxSize)
		if err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
		return scenarioText{name, ".", data}, err
	}
	// A folder of the example's name is likely to be its run.
	info, err := os.Stat(arg)
	isFile := err == nil && !info.IsDir()
	if text, ok := scenarios.Text(arg); ok && !isFile {
		return scenarioText{arg, ".", []byte(text)}, nil
	}
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(arg, `./\`) {
		return scenarioText{}, fmt.Errorf("%s is neither a file nor a built-in example%s", arg, suggest.Hint(arg, scenarios.Names()))
	}
	guard(cmd).Reads(arg)
	data, err := textfile.ReadBytes(arg, config.MaxSize)
	return scenarioText{arg, filepath.Dir(arg), data}, err
}

func openSource(cmd *cobra.Command, arg string) (*config.Source, error) {
	saved, err := readScenario(cmd, arg)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(saved.data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", saved.name, err)
	}
	return config.NewSource(saved.name, saved.dir, text)
}

func openScenario(cmd *cobra.Command, arg string, edits ...config.Edit) (*scenario.Scenario, error) {
	source, err := openSource(cmd, arg)
	if err != nil {
		return nil, err
	}
	s, err := scenario.Of(source.Resolve(edits...))
	if err != nil {
		return nil, err
	}
	noteScenario(cmd, s)
	return s, nil
}

// noteScenario guards the files that a scenario reads, and warns of commands that come too late.
func noteScenario(cmd *cobra.Command, s *scenario.Scenario) {
	guard(cmd).Reads(s.Inputs...)
	for _, c := range s.Commands {
		if c.At > s.End() {
			logger(cmd).Warn(fmt.Sprintf("%s:%d: the run ends before this command and any later ones", s.File, c.Line))
			break
		}
	}
}

// checkScenarioOutput finds out before the work whether a scenario can be saved under a name.
// It replaces no other kind of file, such as the picture that a label of the scenario points to.
func checkScenarioOutput(cmd *cobra.Command, name string) error {
	if err := guard(cmd).Check(name); err != nil {
		return err
	}
	if len(outdir.Head(name)) > 0 {
		if _, err := config.Open(name); err != nil {
			return fmt.Errorf("%s exists and is not a scenario: choose another name", name)
		}
	}
	return nil
}

// limitGarbage suits the collector to a simulation. Its heap is mostly the tape, and by default garbage could grow as large again.
func limitGarbage(*cobra.Command, []string) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(20)
	}
}

// addOverrides adds the flags that replace a scenario's top-level keys.
func addOverrides(cmd *cobra.Command) {
	cmd.Flags().String("seed", "", "use seed `N` in place of the scenario's")
	cmd.Flags().String("duration", "", "run for `D`, such as 2d12h, in place of the scenario's duration")
}

func overrides(cmd *cobra.Command) (edits []config.Edit) {
	for _, key := range []string{"seed", "duration"} {
		if flag := cmd.Flags().Lookup(key); flag.Changed {
			edits = append(edits, config.Edit{Key: key, Value: flag.Value.String()})
		}
	}
	return edits
}

// completeScenario offers the examples, and leaves files to the shell.
func completeScenario(_ *cobra.Command, args []string, typed string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	for _, name := range scenarios.Names() {
		if strings.HasPrefix(name, typed) {
			names = append(names, name)
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}
