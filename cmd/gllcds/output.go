package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/export/runfolder"
)

type guardKey struct{}

// guarded gives a command line the guard through which it writes.
func guarded(ctx context.Context, stdin io.Reader, stdout io.Writer) context.Context {
	g := &outdir.Guard{Stdout: stdout, Kinds: []outdir.Kind{passesFolder, runfolder.Kind, decodeFolder, vectorsFolder}}
	g.ReadsStandardInput(stdin)
	return context.WithValue(ctx, guardKey{}, g)
}

// guard returns what makes the command's outputs. openInput, openScenario and findManifest
// tell it what they read; a command that reads anything in another way must call Reads.
func guard(cmd *cobra.Command) *outdir.Guard { return cmd.Context().Value(guardKey{}).(*outdir.Guard) }
