package remedy_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/remedy"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestAFailedMessageIsPricedByARunInWhichItArrives(t *testing.T) {
	const picture = "command = [{at = '1m', op = 'record', format = 'IM8', for = '13mf'}]\n"
	const faster = "command = [{op = '6TMCHG', mode = 'GL8'}]\n"
	lost := func(keys string) string { return "[[message]]\nat = '1s'\nfault = 'lost'\n" + keys }
	for _, c := range []struct {
		lines       []string
		ending      string
		pictures    int64
		data, again bool
	}{
		{lines: []string{lost("type = 'dac'\n" + picture)}, ending: "format=IM8 does not run", pictures: 1},
		{lines: []string{"0s 6TMCHG mode='GL2'", lost(faster)}, ending: "that leads to buffer-overflow on line 1", data: true},
		{lines: []string{lost("type = 'dac'\n" + picture), "[[message]]\nat = '2s'\ntype = 'dac'\n" + picture}, ending: "repeats that; that costs no data", again: true},
	} {
		s := testrun.Script(t, "4h", c.lines...)
		findings := testrun.Fly(t, s).Findings
		require.NoError(t, remedy.Add(t.Context(), s, nil, findings))
		f := findings[0]
		assert.True(t, strings.HasSuffix(f.Message, c.ending), f.Message)
		assert.Equal(t, c.pictures, f.Lost.Pictures)
		assert.Equal(t, []bool{c.data, c.again}, []bool{f.Lost.Packets > 0, f.Remedy == ""}, f.Message)
	}
}
