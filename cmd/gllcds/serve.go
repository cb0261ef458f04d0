package main

import (
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/serve"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/scenarios"
)

// usualPort lets a page that is still open find the next server.
const usualPort = 8280

func newServe() *cobra.Command {
	var port uint16
	cmd := &cobra.Command{
		Use:   "serve [SCENARIO]",
		Short: "Explore a scenario in the browser as you save it, and watch its downlink arrive",
		Long: `Explore a scenario in the browser as you save it, and watch its downlink arrive.

With no argument the page offers the built-in examples. It is served to this machine alone, and no file is written.`,
		Example: `  gllcds serve
  gllcds serve mine.toml --port 0`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			script := serve.Script{Edits: overrides(cmd)}
			if len(args) > 0 {
				var err error
				if script.Name = args[0]; args[0] == standardStream {
					return errors.New("serve watches a file, so it cannot take standard input")
				} else if script.Path, err = watchable(args[0]); err != nil {
					return err
				}
			}
			listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port))
			if err != nil && !cmd.Flags().Changed("port") {
				listener, err = net.Listen("tcp", "127.0.0.1:0")
			}
			if err != nil {
				return fmt.Errorf("%w (--port 0 takes a free one)", err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "http://%s/\n", listener.Addr())
			if isTerminal(cmd.ErrOrStderr()) {
				fmt.Fprintln(cmd.ErrOrStderr(), "Open that in a browser. Ctrl-C ends the server.")
			}
			return serve.Serve(cmd.Context(), listener, script)
		},
	}
	cmd.Flags().Uint16Var(&port, "port", usualPort, "listen on port `N`; 0 takes a free one, as does the default if it is in use")
	addOverrides(cmd)
	return cmd
}

// watchable returns the path of a scenario's file, or "" for a built-in example. The page shows whatever is wrong inside it.
func watchable(arg string) (string, error) {
	info, err := os.Stat(arg)
	_, example := scenarios.Text(arg)
	switch {
	case err == nil && info.Mode().IsRegular():
		return arg, nil
	case example:
		return "", nil
	case err == nil:
		return "", fmt.Errorf("%s is not a file that can be watched", arg)
	}
	return "", fmt.Errorf("%s is neither a file nor a built-in example%s", arg, suggest.Hint(arg, scenarios.Names()))
}
