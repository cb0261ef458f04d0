package vicar

import (
	"fmt"
	"image"
	"strconv"
	"strings"
)

// Item is one of a label's history.
type Item struct{ key, value string }

// Text returns an item that holds a string.
func Text(key, text string) Item { return Item{key, "'" + strings.ReplaceAll(text, "'", "''") + "'"} }

// Numbers returns an item that holds a number, or a list of several.
func Numbers(key string, numbers ...int) Item {
	if len(numbers) == 1 {
		return Item{key, strconv.Itoa(numbers[0])}
	}
	return Item{key, strings.NewReplacer("[", "(", " ", ",", "]", ")").Replace(fmt.Sprint(numbers))}
}

// Append appends the file of a picture that has pixels, with the items as the history of a task.
// The task has no date, so that the same picture gives the same bytes.
func Append(dst []byte, p *image.Gray, task string, items ...Item) []byte {
	samples, lines := p.Rect.Dx(), p.Rect.Dy()
	label := fmt.Sprintf("FORMAT='BYTE'  TYPE='IMAGE'  BUFSIZ=%[1]d  DIM=3  EOL=0  RECSIZE=%[1]d  ORG='BSQ'  NL=%[2]d  NS=%[1]d  NB=1  "+
		"N1=%[1]d  N2=%[2]d  N3=1  N4=0  NBB=0  NLB=0  HOST='X86-64-LINX'  INTFMT='LOW'  REALFMT='RIEEE'  "+
		"BHOST='X86-64-LINX'  BINTFMT='LOW'  BREALFMT='RIEEE'  BLTYPE=''  ", samples, lines)
	for _, item := range append([]Item{Text("TASK", task), Text("USER", ""), Text("DAT_TIM", "")}, items...) {
		label += item.key + "=" + item.value + "  "
	}
	// The label ends with a zero byte, and fills whole records.
	const sizeItem = len("LBLSIZE=") + 10
	size := (sizeItem + len(label) + samples) / samples * samples
	dst = fmt.Appendf(dst, "LBLSIZE=%-10d%s", size, label)
	dst = append(dst, make([]byte, size-sizeItem-len(label))...)
	for y := range lines {
		dst = append(dst, p.Pix[y*p.Stride:][:samples]...)
	}
	return dst
}
