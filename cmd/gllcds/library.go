package main

import (
	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
)

// loadLibrary reads the files that feed a scenario's instruments, and warns of any that cannot do what was meant.
func loadLibrary(cmd *cobra.Command, s *scenario.Scenario) (*instruments.Library, error) {
	library, err := sim.Load(s)
	if err != nil {
		return nil, err
	}
	for _, warning := range library.Warnings() {
		logger(cmd).Warn(warning.Error())
	}
	return library, nil
}
