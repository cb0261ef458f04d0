package source

// Port is one of the ways in which the CDS reads an instrument.
type Port uint8

const (
	// LowRate is a minor frame's bytes as LPW carries them. For SSI and NIMS that is their status.
	LowRate Port = iota
	// HighRate is NIMS's 96-byte unit of an RTI, or any length of PWS's 4-bit waveform.
	HighRate
	// RealTime is the pickup for real-time packets. For EPD that is the rate and event data end to end,
	// and for NIMS the 85 valid bytes of an RTI.
	RealTime
)
