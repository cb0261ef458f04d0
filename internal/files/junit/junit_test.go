package junit

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCasesAreCountedAndTextStaysText(t *testing.T) {
	var out strings.Builder
	require.NoError(t, Write(&out, "suite", []Case{
		{Name: "a", Class: "c", Seconds: 1.5},
		{Name: "b", Class: "c", Failure: &Note{`"x"`, "]]></failure>\x1b"}},
		{Name: "d", Class: "c", Skipped: &Note{Message: "why"}},
	}))
	assert.Equal(t, `<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="suite" tests="3" failures="1" errors="0" skipped="1">
    <testcase name="a" classname="c" time="1.5"></testcase>
    <testcase name="b" classname="c" time="0">
      <failure message="&#34;x&#34;">]]&gt;&lt;/failure&gt;`+"\uFFFD"+`</failure>
    </testcase>
    <testcase name="d" classname="c" time="0">
      <skipped message="why"></skipped>
    </testcase>
  </testsuite>
</testsuites>
`, out.String())
}
