package tree

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// In this document, each number is the line on which it stands.
const numbered = `a = 1
text = """
[not.a.table] \""" "" # or a comment
b = 0"""""
'quoted key' . "in\u0041" = 5
literal = '''it's \'''
when = 1997-06-26 20:36:00 # [[ ' "
list = [ 8, # ]
  [9, 9],

  {x = 11, y.z = 11}, "]", {
  x = 12 },
]
[[t]]
n = 15
[t.sub]
n = 17
[[t.many]]
n = 19
[[t]]
[[t.many]]
n = 22
[[ t . many ]]
n = 24
[[T]]
n = 26
`

func walk(n *Node, visit func(*Node)) {
	visit(n)
	for _, item := range n.Items {
		walk(item, visit)
	}
}

func TestEveryValueKnowsItsLine(t *testing.T) {
	root, errs := Parse(numbered, nil)
	require.Empty(t, errs)
	numbers := 0
	walk(root, func(n *Node) {
		if n.Kind == Bare {
			numbers++
			assert.Equal(t, n.Text, fmt.Sprint(n.Line), n.Key)
		}
	})
	assert.Equal(t, 14, numbers)
	assert.Equal(t, "[{n = 15, sub = {n = 17}, many = [{n = 19}]}, {many = [{n = 22}, {n = 24}]}, {n = 26}]", root.Get("t").String())
}

func TestADateTimeWithoutAZoneGetsNone(t *testing.T) {
	root, errs := Parse("a = 1997-06-26T20:36:00.5\nb = 1997-06-26\nc = 1997-06-26T20:36:00+02:00", nil)
	require.Empty(t, errs)
	assert.Equal(t, `{a = "1997-06-26T20:36:00.5", b = "1997-06-26T00:00:00", c = "1997-06-26T20:36:00+02:00"}`, root.String())
}

func TestParsingCarriesOnOnlyPastErrorsThatEndWithTheirLine(t *testing.T) {
	root, errs := Parse("a = x\nb = 2\nc = [\n{d = y},\n]", nil)
	assert.Equal(t, `{a = "", b = 2, c = [{}]}`, root.String())
	assert.Equal(t, []int{1, 4}, []int{errs[0].Line, errs[1].Line})

	root, errs = Parse("a = [x,\n1]\nb = y", nil)
	assert.Nil(t, root)
	assert.Len(t, errs, 1)

	_, errs = Parse("c = [\n"+strings.Repeat("{d = y},\n", 50)+"]", nil)
	assert.Len(t, errs, maxSyntaxErrors)
}

func FuzzParse(f *testing.F) {
	f.Add(numbered)
	f.Add("path = [\"a\\b\\\\c\"]\nx = y\u00A0\n")
	f.Fuzz(func(t *testing.T, text string) {
		root, errs := Parse(text, []string{"path"})
		lines := 1 + strings.Count(text, "\n")
		for _, err := range errs {
			require.True(t, err.Line >= 1 && err.Line <= lines, "line %d of %d", err.Line, lines)
		}
		if root == nil {
			require.NotEmpty(t, errs)
			return
		}
		walk(root, func(n *Node) { require.LessOrEqual(t, n.Line, lines) })
	})
}
