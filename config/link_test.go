package config_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

const europaDay = "start = 1997-02-20T00:00:00\nduration = '1d'\n"

func passesOf(s *scenario.Scenario) (list []string) {
	for _, p := range s.Earth.Passes {
		list = append(list, p.Station.String()+" "+p.From.Format("02T15:04:05")+" "+p.To.Format("02T15:04:05"))
	}
	return list
}

func TestLinkAloneListensWheneverJupiterIsUp(t *testing.T) {
	var stations []string
	for _, p := range resolve(t, europaDay+"[link]").Earth.Passes {
		stations = append(stations, p.Station.String()+p.To.Format(" 02T15"))
	}
	assert.Equal(t, []string{"DSS-43 20T06", "DSS-63 20T14", "DSS-14 20T22", "DSS-43 21T06"}, stations)
	assert.Nil(t, resolve(t, europaDay).Earth)
}

func TestAPassWithAStationIsOnEarthAndHearsWhatLeftALightTimeEarlier(t *testing.T) {
	s := resolve(t, europaDay+`pass = [
		{station = "dss43", array = ["DSS-34", "Parkes"], from = 1997-02-20T19:00:00, to = "+8h", max_bps = 40},
		{station = "DSS-43", from = "0s", to = "1997-051T01:00"},
	]`)
	assert.Equal(t, []string{"DSS-43 20T00:00:00 20T01:00:00", "DSS-43+DSS-34+Parkes 20T19:00:00 21T03:00:00"}, passesOf(s))
	assert.InDelta(t, -2995, s.Earth.Passes[0].SentFrom.Sub(s.Start).Seconds(), 3)
	assert.EqualValues(t, 40, s.Listening()(s.Start.Add(22*sclk.Hour), s.Start.Add(23*sclk.Hour)), "max_bps caps the link")
	requireSound(t, s, ".")
}

func TestKernelsPlaceAPassOnTheClock(t *testing.T) {
	s := resolve(t, europaDay+"[link]\n[clock]\nsclk = '"+testenv.Reference(t, "data/mk00062b.tsc")+"'\nleapseconds = '"+testenv.Reference(t, "data/naif0012.tls")+"'")
	p := &s.Earth.Passes[1]
	for _, sent := range []sclk.Time{p.SentFrom, p.SentFrom.Add(3 * sclk.Hour), p.SentTo} {
		arrives, c := s.Earth.At(p, sent)
		assert.WithinDuration(t, s.Clock.UTC(sent).Add(c.LightTime), arrives, 5*time.Millisecond)
	}
	arrives, _ := s.Earth.At(p, p.SentTo)
	assert.WithinDuration(t, p.To, arrives, 10*time.Millisecond)
}

func TestAPassIsCutToTheMask(t *testing.T) {
	s := resolve(t, europaDay+`pass = [{station = "DSS-63", from = "6h45m", to = "15h"}]`)
	assert.Regexp(t, `^DSS-63 20T07:0[23]:.. 20T14:4[23]:..$`, passesOf(s)[0])
}

func TestFaultsOfTheLinkAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		europaDay + `pass = [{station = "DSS-43", from = "10h", to = "14h"}]`:        `s.toml:3: Jupiter is down at DSS-43 .* it is up, .* from 1997-02-20T18:3\d to 1997-02-21T06:4\d$`,
		europaDay + `pass = [{station = "DSS-63", from = "12h", to = "20h"}]`:        `Jupiter is down at DSS-63 .* from 1997-02-20T07:0\d to 1997-02-20T14:4\d$`,
		europaDay + `pass = [{station = "DSS-63", from = "12h", to = "1d9h"}]`:       `Jupiter is down at DSS-63`,
		europaDay + `pass = [{station = "DSS-63", from = "6h30m", to = "6h50m"}]`:    `Jupiter is down at DSS-63 .* from 1997-02-20T07:0`,
		europaDay + `pass = [{station = "DSS-44", from = "0h", to = "1h"}]`:          `station: "DSS-44" is not a known antenna`,
		europaDay + `pass = [{array = ["Parkes"], from = "0h", to = "1h"}]`:          `needs the key station`,
		europaDay + "pass = [{from = '0h', to = '1h'}]\n[link]":                      `s.toml:3: .* every pass needs the key station`,
		europaDay + "[link]\nmask = 91\nmargin = 1":                                  `(?s)mask is 91.*did you mean margin_db`,
		"start = 1995-12-06\nduration = '2d'\n[link]":                                `s.toml:3: the run starts on 1995-12-06, .* 1995-12-07, to 2050`,
		europaDay + "seed = -1\npass = [{station = '43', from = '10h', to = '14h'}]": `(?s)seed must.*Jupiter is down`,
	} {
		_, err := resolveIn(".", text)
		if assert.Error(t, err, text) {
			assert.Regexp(t, want, err.Error())
		}
	}
	assert.NotEmpty(t, resolve(t, "start = 1995-12-07\nduration = '1d'\n[link]").Earth.Passes)
}

func resolveAllocations(t *testing.T, csv string) (*scenario.Scenario, error) {
	t.Helper()
	dir := t.TempDir()
	save(t, dir, "a.csv", csv)
	return resolveIn(dir, europaDay+"link.passes = 'a.csv'")
}

func TestAllocationsAreReadAsSpreadsheetsSaveThem(t *testing.T) {
	want := []string{"Parkes 20T01:00:00 20T03:00:00", "DSS-43+DSS-34+Parkes 20T19:00:00 21T03:00:00"}
	for _, csv := range []string{
		"station,from,to,array\nParkes,1997-02-20T01:00:00Z,1997-02-20T03:00:00Z\nDSS-43,1997-02-20 19:00,1997-02-21 03:00,\"DSS-34, Parkes\"\n",
		"\uFEFFWeek 8;;;\r\nArray;Station;Start (UTC);End (UTC);Remark\r\n;parkes;20.02.1997 01:00;20.02.1997 03:00;\r\n34+Parkes;43;20.02.1997 19:00;21.02.1997 03:00;x\r\n;;;\r\n",
		"Parkes\t2/20/97 1:00 AM\t2/20/97 3:00 AM\nDSS 43\t2/20/97 7:00 PM\t2/21/97 3:00 AM\tDSS-34 Parkes\nDSS-43\t3/4/97 1:00 AM\t3/4/97 2:00 AM",
		"station,from,to\nParkes,35481.04166667,35481.125\nDSS-43+DSS-34+Parkes,35481.79166667,35482.125",
	} {
		s, err := resolveAllocations(t, csv)
		require.NoError(t, err, csv)
		assert.Equal(t, want, passesOf(s), csv)
	}
}

func TestFaultsOfAllocationsNameTheirRows(t *testing.T) {
	for rows, want := range map[string]string{
		"DSS-43,3/4/1997 01:00,3/4/1997 02:00":                                       `a.csv:2: "3/4/1997 01:00" could be 3 April or 4 March`,
		"DSS-43,1997-02-20 02:00,1997-02-20 01:00":                                   `a.csv:2: to "1997-02-20 01:00" is not after`,
		"DSS-43,1997-02-20 10:00,1997-02-20 11:00\nDSS-99,1997-02-20,1997-02-21":     `(?s)a.csv:2: Jupiter is down.*a.csv:3: "DSS-99"`,
		"DSS-43,1994-02-20 10:00,1994-02-20 11:00":                                   `a.csv:2: there is no link on 1994-02-20`,
		"DSS-43,1997-02-20 01:00,1997-02-20 02:00\nDSS-43,1997-02-20 02:00,tomorrow": `a.csv:3: "tomorrow" is not a date`,
		"": `a.csv: there is no pass`,
	} {
		_, err := resolveAllocations(t, "station,from,to\n"+rows)
		if assert.Error(t, err, rows) {
			assert.Regexp(t, want, strings.TrimSpace(err.Error()))
		}
	}
}
