package mds_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/mds"
)

func collect(dst *[]byte) mds.Output {
	return func(_ sclk.Time, symbols []byte) { *dst = append(*dst, symbols...) }
}

func TestTheHighRateChannelInvertsTheFirstSymbolOfEachPair(t *testing.T) {
	var got []byte
	mds.NewHighRate(frame.DefaultProfile(), collect(&got)).Send(0, []byte{0x80, 0x00})
	assert.Equal(t, []byte{0x75, 0x86, 0xAA, 0xAA}, got)
}

func TestTheLowRateChannelIsUncoded(t *testing.T) {
	var got []byte
	channel := mds.NewLowRate(collect(&got))
	channel.Send(0, []byte{0x80, 0x01})
	assert.Equal(t, []byte{0x80, 0x01}, got)
	assert.Equal(t, int64(16), channel.Symbols())
}

func TestTheEncoderRunsOnWhileTheModulationIsOff(t *testing.T) {
	var whole, got []byte
	mds.NewHighRate(frame.DefaultProfile(), collect(&whole)).Send(0, []byte{0x01, 0x00})
	channel := mds.NewHighRate(frame.DefaultProfile(), collect(&got))
	channel.Modulated = false
	channel.Send(0, []byte{0x01})
	channel.Modulated = true
	channel.Send(0, []byte{0x00})
	assert.Equal(t, whole[2:], got)
	assert.NotEqual(t, []byte{0xAA, 0xAA}, got, "the last one is still in the encoder")
	assert.Equal(t, int64(16), channel.Symbols())
}

func TestAChannelThatNobodyTakesStillCountsItsSymbols(t *testing.T) {
	channel := mds.NewHighRate(frame.DefaultProfile(), nil)
	channel.Send(0, make([]byte, 3))
	assert.Equal(t, int64(48), channel.Symbols())
}
