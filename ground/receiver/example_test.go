package receiver_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/receiver"
)

// Two stations share three frames, and hand over in the middle of the second.
func ExampleDecodeAll() {
	profile := frame.DefaultProfile()
	coder, err := frame.NewCoder(profile)
	if err != nil {
		log.Fatal(err)
	}
	var frames []byte
	for number := range frame.Number(3) {
		frames = coder.Append(frames, number, bytes.Repeat([]byte("data"), frame.DataSize/4))
	}
	symbols := profile.NewMDSEncoder().Append(nil, frame.NewCDSEncoder().Append(nil, frames))

	inputs := []receiver.Input{
		{Name: "canberra", Reader: bytes.NewReader(symbols[12_000:])},
		{Name: "goldstone", Reader: bytes.NewReader(symbols[:12_500])},
	}
	_, err = receiver.DecodeAll(context.Background(), inputs, receiver.Options{Format: "packed"}, receiver.Sink{
		Frame: func(f receiver.Frame) error {
			fmt.Println(frame.NumberOf(f.Bytes), "from", f.Input)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0 from goldstone
	// 1 from canberra + goldstone
	// 2 from canberra
}
