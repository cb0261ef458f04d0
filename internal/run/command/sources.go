package command

import "github.com/gllcds/gllcds/format/source"

// The sources that each kind of command can name.
var (
	Selectable = []source.ID{ // GLL-3-280 §3.10.6.1
		source.ENG, source.AACS, source.DDS, source.EPD, source.EUV, source.HIC, source.MAG, source.NIMS, source.PLS, source.PWS, source.UVS,
	}
	Summing  = []source.ID{source.UVS, source.EUV}                    // read out by 6UVRT
	Memories = append([]source.ID{source.CDS}, source.Instruments...) // GLL-3-280 §3.8.2
)
