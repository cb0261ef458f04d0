package cds_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestEveryRuleHasItsMessageAndADryRunFindsTheSame(t *testing.T) {
	const (
		quiet   = "0s 6TMCHG mode='ZL6'"
		record  = "1m record format='LPW', for='2rim'"
		science = "0s 6TMCHG mode='GL2'"
		play    = "5m playback packets=['EPD2']"
	)
	for name, c := range map[string]struct {
		duration string
		lines    []string
		want     []string
	}{
		"recording in KPR": {"1h", []string{"0s 6TMCHG mode='KPR'", record},
			[]string{"2 mode-and-recording §3.9.2.2.6: LPW is refused: Table 2 allows no recording in mode KPR (line 1)"}},
		"a dump in LMF": {"1m", []string{"0s 6TMCHG mode='LMF'", "1s bdt"},
			[]string{"2 mode-and-recording §3.9.2.2.6: BDT is refused: Table 2 allows no recording in mode LMF (line 1)"}},
		"LPB while recording": {"1h", []string{record, "2m 6TMCHG mode='LPB'"},
			[]string{"2 mode-and-recording §3.9.2.2.6: mode LPB is refused: Table 2 does not allow it during a recording (line 1)"}},
		"playback while recording": {"1h", []string{record, "2m playback packets=['EPD2']"},
			[]string{"2 recorder-busy §3.10.1: playback is refused: a recording (line 1) has the tape"}},
		"a dump during a PPR burst": {"1h", []string{"0s record format='BPT'", "1m bdt"},
			[]string{"2 recorder-busy §3.10.1: bdt is refused: a recording (line 1) has the tape"}},
		"recording during a dump": {"1h", []string{science, "30m bdt", "+5s record format='LPW'"},
			[]string{"3 recorder-busy §3.10.1: record is refused: a buffer dump (line 2) has the tape"}},
		"recording and a slew during playback": {"2h", []string{quiet, record, play, "+5s record format='LPW'", "+0s slew end=true", "1h flush"}, []string{
			"4 recorder-busy §3.10.1: record is refused: a playback (line 3) has the tape",
			"5 recorder-busy §3.10.1: slew is refused: a playback (line 3) has the tape"}},
		"resuming while recording": {"1h", []string{quiet, record, play, "+5s pause", "+0s slew end=true", "+0s record format='LPW'", "+1m resume"}, []string{
			"7 recorder-busy §3.10.1: resume is refused: a recording (line 6) has the tape",
			"3 playback-unfinished §3.10.6.2: playback is still paused when the run ends"}},
		"navigation while recording": {"1h", []string{record, "2m opnav"},
			[]string{"2 navigation-and-tape §3.10.6.1.3: opnav is refused: a recording (line 1) has the tape"}},
		"recording during navigation": {"1h", []string{"0s opnav", "5s record format='LPW'"},
			[]string{"2 navigation-and-tape §3.10.6.1.3: record is refused: real-time navigation (line 1) is reading out a picture"}},
		"navigation during a slew is legal": {"1h", []string{"0s slew track=1, tic=5000", "5s opnav"}, nil},
		"HIC with EUV": {"1m", []string{"0s select sources=['HIC','EUV']"},
			[]string{"1 invalid-value §3.10.6.1.2: HIC and EUV cannot both be selected"}},
		"a source that the format lacks": {"1m", []string{"0s 6TMCHG mode='AL4'", "0s select sources=['NIMS']", "1s 6UVRT source='EUV'"}, []string{
			"2 source-not-available §3.10.6.1.2: to select NIMS does nothing: mode AL4 gives it no rate",
			"3 source-not-available §3.10.6.1.2: 6UVRT does nothing: EUV has no sum under way"}},
		"no body": {"1m", []string{"0s opnav high=255"},
			[]string{"1 no-body §3.10.5.14.1: navigation finds no limb in the picture"}},
		"multi-use overflow": {"4h", []string{science},
			[]string{"1 buffer-overflow §3.10.6.1: the multi-use buffer overflows"}},
		"priority overflow": {"2h", []string{"0s 6TMCHG mode='BH0'"},
			[]string{"1 buffer-overflow §3.10.6.1: the priority buffer overflows"}},
		"a full tape": {"1h", []string{"0s record format='LPW', for='30m'", "[spacecraft]\ntape_bits = 1000000"},
			[]string{"1 tape-full §3.7: the tape runs out under LPW"}},
		"overwriting": {"1h", []string{record, "5m slew track=1, tic=0", "6m record format='MPW', for='13mf'"},
			[]string{"3 overwritten §3.7: MPW is written over data that has not been played back"}},
		"overwriting what has been played is no fault": {"2h", []string{quiet, record, play, "20m slew track=1, tic=0", "21m record format='MPW', for='13mf'", "1h flush"}, nil},
		"playback of nothing": {"1h", []string{quiet, record, "5m playback packets=['SSI1','BDT']"},
			[]string{"3 playback-empty §3.10.6.2: playback finds nothing on the tape for SSI1 and BDT"}},
		"LPB of nothing": {"1h", []string{record, "5m 6TMCHG mode='LPB'"},
			[]string{"2 playback-empty §3.10.6.2: LPB finds nothing recorded ahead of the head"}},
		"playback cut short": {"6m", []string{quiet, record, play},
			[]string{"3 playback-unfinished §3.10.6.2: playback has not been read to its end when the run ends"}},
		"playback stopped": {"2h", []string{quiet, record, play, "6m stop", "7m flush"},
			[]string{"3 playback-unfinished §3.10.6.2: playback has not been read to its end when it is stopped"}},
		"playback in the buffer": {"10m", []string{quiet, record, play},
			[]string{"3 playback-unfinished §3.10.6.2: playback has packets on board when the run ends"}},
		"playback held": {"2h", []string{quiet, record, play},
			[]string{"3 playback-held §3.10.4: the last bytes of playback wait in a part-filled VCDU"}},
		"no station": {"2h", []string{"0s 6TMCHG mode='AL6'", "[[pass]]\nfrom = '0s'\nto = '1h'"},
			[]string{"1 no-station §3.10.2: data is sent while no station listens"}},
		"a slow station": {"2h", []string{"0s 6TMCHG mode='AL6'", "[[pass]]\nfrom = '0s'\nto = '3h'\nmax_bps = 40"},
			[]string{"1 above-station-rate §3.10.2: data is sent at 80 bps to a station that can take 40"}},
		"passes that meet": {"2h", []string{"0s 6TMCHG mode='AL6'", "[[pass]]\nfrom = '0s'\nto = '1h'", "[[pass]]\nfrom = '1h'\nto = '3h'"}, nil},
		"a frame that stands between passes": {"3h", []string{"0s 6TMCHG mode='BL6'", "50m 6TMCHG mode='BL0'", "2h 6TMCHG mode='BL6'",
			"[[pass]]\nfrom = '0s'\nto = '1h'", "[[pass]]\nfrom = '2h'\nto = '4h'"}, nil},
		"TDM with no station": {"1h", []string{"0s 6TMCHG mode='ESS'", "[[pass]]\nfrom = '0s'\nto = '30m'"},
			[]string{"1 no-station §3.10.2: data is sent while no station listens"}},
		"modulation off": {"2h", []string{"0s 6TMCHG mode='AL6'", "1h modulation channel='high', on=false"},
			[]string{"2 unmodulated §3.4.4: data is sent with the modulation off"}},
		"a frame cut": {"2h", []string{science, "1h 6TMCHG mode='ESS'"},
			[]string{"2 frame-cut §3.10.3: packet telemetry ends in the middle of a transfer frame"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := testrun.Script(t, c.duration, c.lines...)
			full := testrun.Fly(t, s)
			var got []string
			for _, f := range full.Findings {
				got = append(got, fmt.Sprintf("%d %s §%s: %s", f.Line, f.Rule, f.Section, f.Message))
			}
			assert.Equal(t, c.want, got)

			dry, err := sim.Run(t.Context(), s, sim.Options{Dry: true})
			require.NoError(t, err)
			assert.Equal(t, full.Result, dry)
		})
	}
}

func TestAFindingNamesItsPlaceTimeSectionAndLoss(t *testing.T) {
	// LPW starts at MOD91 13, and 13 frames of 640 bytes are written over from RIM 2 on.
	got := testrun.Fly(t, testrun.Script(t, "1h", "0s record format='LPW', for='13mf'", "1rim slew track=1, tic=0", "2rim record format='LPW', for='1rim'"))
	require.Len(t, got.Findings, 1)
	assert.Equal(t, "test.toml:3: overwritten: at 04200002:13:0:0, LPW is written over data that has not been played back (GLL-3-280 §3.7); "+
		"lost: 13 TDM frames, 8320 bytes", got.Findings[0].String())
}
