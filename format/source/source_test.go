package source

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEachIDHasItsAbbreviation(t *testing.T) {
	all := []ID{CDS, ENG, AACS, DDS, EPD, EUV, HIC, MAG, NIMS, PLS, PPR, PWS, SSI, UVS}
	require.Len(t, all, Count)
	var names []string
	for _, id := range all {
		names = append(names, id.String())
	}
	require.Equal(t, "CDS ENG AACS DDS EPD EUV HIC MAG NIMS PLS PPR PWS SSI UVS", strings.Join(names, " "))
}

func TestNamesIgnoreCase(t *testing.T) {
	var ids []ID
	require.NoError(t, json.Unmarshal([]byte(`["mag", "Nims"]`), &ids))
	text, err := json.Marshal(ids)
	require.NoError(t, err)
	require.JSONEq(t, `["MAG", "NIMS"]`, string(text))
	require.EqualError(t, json.Unmarshal([]byte(`["MAGS"]`), &ids), `"MAGS" is not a source`)
}
