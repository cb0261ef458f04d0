package sequencer_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// buffered returns the numbers of the commands in the buffer, the latest first.
func buffered(row map[string]int64) (numbers []int64) {
	for place := 1; place <= 16; place++ {
		numbers = append(numbers, row[fmt.Sprintf("command%d_number", place)])
	}
	return numbers
}

func stops(n int, at string) []string { return slices.Repeat([]string{at + " stop"}, n) }

func TestTheLast16CommandsAreKeptLatestFirst(t *testing.T) {
	got, _ := fly(t, "2m", append(stops(299, "0s"), "93mf flush")...)
	assert.Equal(t, []int64{44, 43, 42, 41, 40, 39, 38, 37, 36, 35, 34, 33, 32, 31, 30, 29}, buffered(got[1]))
	// RIM 4,200,001 is 401641h.
	assert.Equal(t, []int64{17, 0x1641, 2, 6, 17, 44, 300}, values(got[1], "command1_op command1_rim command1_mod91 command2_op last_command stored_commands sequence_element"))
}

func TestACommandOfAnErrorRoutineStaysUntilItHasBeenSent(t *testing.T) {
	// The reset is command 1, and its routine's change of map is command 2. KPR sends neither.
	lines := append([]string{"0s reset"}, stops(20, "1s")...)
	got, _ := fly(t, "1m", lines...)
	assert.Equal(t, []int64{22, 21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 2}, buffered(got[0]))
	assert.Equal(t, int64(1), got[0]["interactive_commands"])

	got, _ = fly(t, "33m", append(lines, "2s 6TMCHG mode='ESS'", "32m stop")...)
	assert.Equal(t, []int64{10, 9}, buffered(got[32])[14:])
}

func TestACommandThatIsBeingReadOutIsNotOverwritten(t *testing.T) {
	// ESS sends the frame of MOD91 30, which holds place 15. That is command 2.
	lines := append([]string{"0s 6TMCHG mode='ESS'"}, stops(15, "0s")...)
	got, _ := fly(t, "1m", append(lines, stops(2, "20.1s")...)...)
	assert.Equal(t, []int64{5, 4, 2}, buffered(got[0])[13:])
	got, _ = fly(t, "1m", append(lines, stops(2, "31mf")...)...)
	assert.Equal(t, []int64{5, 4, 3}, buffered(got[0])[13:])
}
