package command

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRealTimeIsEngineeringAndTheColumnsOfTable30(t *testing.T) {
	require.ElementsMatch(t, strings.Fields("ENG MAG EPD PLS PWS DDS HIC EUV UVS NIMS AACS"), strings.Fields(strings.Trim(fmt.Sprintf("%v", Selectable), "[]")))
}
