package ground_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/ground/receiver"
	"github.com/gllcds/gllcds/ground/score"
)

func TestMyDecoder(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	scenario, err := gllcds.Parse("test", `duration = "20m"
		command = [{at = "0s", op = "6TMCHG", mode = "BA6"}]`)
	require.NoError(t, err)
	_, err = scenario.Run(ctx, gllcds.Options{Folder: dir})
	require.NoError(t, err)

	source, err := channel.OpenRun(dir)
	require.NoError(t, err)
	noisy, err := channel.New(source, channel.Options{Format: channel.I8, EbN0: new(1.5)})
	require.NoError(t, err)
	clean, err := os.ReadFile(filepath.Join(dir, "symbols.bin"))
	require.NoError(t, err)
	var soft, frames bytes.Buffer
	log, err := noisy.Transmit(ctx, &soft, bytes.NewReader(clean))
	require.NoError(t, err)

	keep := func(f receiver.Frame) error { _, err := frames.Write(f.Bytes); return err }
	_, err = receiver.Decode(ctx, &soft, receiver.Options{}, receiver.Sink{Frame: keep}) // put your decoder here
	require.NoError(t, err)

	truth, err := score.Open(ctx, dir, layer.Frames, log)
	require.NoError(t, err)
	defer truth.Close()
	report, err := truth.Score(ctx, &frames, score.Options{Show: 5})
	require.NoError(t, err)
	require.True(t, report.Passed, report.Faults())
}
