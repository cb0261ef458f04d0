package ict

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheInverseKernelAgreesWithPlainGo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		gain, largest := newGain(1+random.IntN(255)>>random.IntN(8)), 1<<random.IntN(maxSize+1)
		in := terms{int16(random.IntN(1<<maxSize) >> random.IntN(8))}
		for range 1 + random.IntN(4*area)>>random.IntN(8) {
			in[1+random.IntN(area-1)] = int16(random.IntN(2*largest-1) - largest + 1)
		}
		var want, got [Side * 11]byte
		inverseGo(want[:], 11, &in, &gain.whole)
		gain.synthesise(got[:], 11, &in)
		require.Equal(t, want, got)
	}
}
