//go:build unix

package conform

import (
	"os/exec"
	"strings"
	"syscall"
)

// notRunStatuses are the shell's, for a command that is not executable or not found.
var notRunStatuses = []int{126, 127}

// references holds the form of a variable that gives one word, within each kind of quotes.
var references = map[byte][2]string{0: {`"${`, `}"`}, '"': {`${`, `}`}, '\'': {`'"${`, `}"'`}}

func shellCommand(command string) *exec.Cmd {
	var script strings.Builder
	var quote byte
	for rest := command; rest != ""; {
		n := strings.IndexByte(rest, '}') + 1
		if variable, ok := placeholders[rest[:n]]; ok {
			script.WriteString(references[quote][0] + variable + references[quote][1])
			rest = rest[n:]
			continue
		}
		n = 1
		switch c := rest[0]; {
		case c == '\\' && quote != '\'':
			n = min(2, len(rest))
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		}
		script.WriteString(rest[:n])
		rest = rest[n:]
	}
	return exec.Command("/bin/sh", "-c", script.String())
}

// startTree starts cmd in a process group of its own, and returns what ends that group.
func startTree(cmd *exec.Cmd) (kill func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	group := cmd.Process.Pid
	return func() { _ = syscall.Kill(-group, syscall.SIGKILL) }, nil // it fails if all have ended
}
