package channel

// Carrier is the radio signal of the format iq.
type Carrier struct {
	SampleRate int `json:"sample_rate_hz"`
}
