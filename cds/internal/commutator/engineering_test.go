package commutator_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestTheConnectorShowsMapsReadoutAndRecordingAndAltersNothing(t *testing.T) {
	s := testrun.Script(t, "4rim", "0s 6TMCHG mode='ESS'", "1mf record format='MPW', for='14mf'", "5mf mro source='MAG', address=16, for='2mf'",
		"50mf map cmi=1", "100mf map cmi=1, packets=[['power'],['power'],['power'],['power'],['power'],['power'],['power'],['power'],['power']]")
	var ehr []tdm.Header
	got := testrun.Fly(t, s, trace.Observer{EHR: func(_ sclk.Time, b []byte) {
		h, _, err := tdm.ParseHeader(b)
		require.NoError(t, err)
		ehr = append(ehr, h)
	}})
	require.Len(t, ehr, 4*91)
	for i, h := range ehr {
		want := tdm.Header{RealTime: tdm.ESS, Commutation: tdm.Commutation{MRO: i == 5 || i == 6, CMI: 3}, Clock: testrun.Start.Add(sclk.Duration(i) * sclk.MinorFrame).Reading()}
		if i >= 13 && i < 39 {
			want.Record = tdm.MPW.ID
		}
		if i >= 91 {
			want.CMI, want.MSN = 1, uint8(min(i/182, 1))
		}
		require.Equal(t, want, h, "minor frame %d", i)
	}
	plain := testrun.Fly(t, s)
	assert.Equal(t, plain.Tape, got.Tape)
	assert.Equal(t, plain.Symbols, got.Symbols)
}

func TestOnlyFramesWithEngineeringFlagAMemoryReadout(t *testing.T) {
	for format, want := range map[string]bool{"LPW": true, "MPW": true, "LPU": false, "BPT": false} {
		got := testrun.Fly(t, testrun.Script(t, "1m", "0s mro source='CDS'", "0s record format='"+format+"', for='14mf'"))
		assert.Equal(t, want, testrun.TDMFrames(t, got.Tape...)[0].Header.MRO, format)
	}
}
