package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/instruments/internal/synth"
)

const (
	waveformRate = 25_200 // samples a second, two in a byte
	// waveformLoop is the bytes after which the waveform repeats, about 10 s. It is prime, so that
	// reads at even intervals take as long as they can to meet the same bytes again.
	waveformLoop = 131_071
	riserSamples = 1 << 14
)

// readWaveform copies the waveform from time t on. A frame that is too short for all of it holds a snapshot.
func (p *pws) readWaveform(t sclk.Time, dst []byte) {
	if p.waveform == nil {
		p.waveform = chorus(p.key.Sub(-1))
	}
	readLoop(dst, p.waveform, synth.Div(int64(t)*(waveformRate/2), int64(sclk.Second)))
}

// chorus makes 4-bit samples of tones that rise from about 1 kHz, over hiss and the 2.4 kHz of the power supply.
func chorus(k synth.Key) []byte {
	const perHertz = 1 << 32 / waveformRate
	data := make([]byte, waveformLoop)
	var phase, step, climb uint32
	for i := range int64(2 * waveformLoop) {
		if i%riserSamples == 0 {
			step = uint32(700+k.Below(^i, 800)) * perHertz
			climb = uint32(1000+k.Below(^i-1, 3000)) * perHertz / riserSamples
		}
		phase, step = phase+step, step+climb
		envelope := synth.Angle(i % riserSamples * synth.Turn / 2 / riserSamples).Sin()
		tone := 5 * envelope * synth.Angle(phase>>16).Sin() / synth.One
		hum := synth.Angle(i*2400*perHertz>>16).Sin() / 2
		sample := clip(8+(tone+hum+synth.Jitter(k.At(i))*synth.One*3/4)>>15, 15)
		data[i/2] = data[i/2]<<4 | byte(sample)
	}
	return data
}
