package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// symbolInput is an open stream of symbols.
type symbolInput struct {
	*bufio.Reader
	io.Closer
	name    string
	format  symbol.Format
	symbols int64 // −1 if unknown
}

// openSymbols takes the format from the flag, the extension or the contents, in that order.
func openSymbols(cmd *cobra.Command, path, named string) (in symbolInput, err error) {
	in = symbolInput{name: path, symbols: -1}
	if in.format, _ = symbol.FormatOf(path); named != "" {
		if in.format, err = symbol.ParseFormat(named); err != nil {
			return in, err
		}
	}
	info, err := os.Stat(path)
	switch {
	case path == standardStream:
		if in.name = "standard input"; in.format == symbol.SigMF {
			return in, errors.New("a SigMF recording is two files, so it cannot come from standard input: give the format of its samples")
		}
	case err == nil && info.IsDir():
		return in, fmt.Errorf("%s is a folder: name a file in it, such as %s", path, filepath.Join(path, "symbols.bin"))
	case in.format == symbol.SigMF:
		recording, err := sigmf.Open(path)
		if err != nil {
			return in, err
		}
		path, in.format = recording.Data, recording.Format
	}
	file, err := openInput(cmd, path)
	if err != nil {
		return in, err
	}
	in.Reader, in.Closer = bufio.NewReaderSize(file, symbol.SniffSize), file
	if in.format == "" {
		head, _ := in.Peek(symbol.SniffSize) // an error comes again with the next read
		var sure bool
		if in.format, sure = symbol.Guess(head); !sure && len(head) > 0 {
			logger(cmd).Info(fmt.Sprintf("taking %s to be %s symbols; if it is not, give --format", in.name, in.format))
		}
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && in.format.Bits() > 0 {
		in.symbols = 8 * info.Size() / int64(in.format.Bits())
	}
	return in, nil
}
