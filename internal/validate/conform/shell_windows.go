package conform

import (
	"errors"
	"os/exec"
	"strings"
	"syscall"

	"golang.org/x/sys/windows"
)

// notRunStatuses is that of cmd.exe for a command that is not found.
var notRunStatuses = []int{9009}

func shellCommand(command string) *exec.Cmd {
	for mark, variable := range placeholders {
		reference := `"%` + variable + `%"`
		command = strings.NewReplacer(`"`+mark+`"`, reference, mark, reference).Replace(command)
	}
	cmd := exec.Command("cmd.exe")
	// cmd.exe has quoting rules of its own, so it gets the line as it is.
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /d /s /c "` + command + `"`}
	return cmd
}

// startTree starts cmd in a job of its own, and returns what ends that job.
func startTree(cmd *exec.Cmd) (kill func(), err error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, errors.Join(err, windows.CloseHandle(job))
	}
	// This fails if the command has already ended, and then there is nothing to end.
	_ = cmd.Process.WithHandle(func(process uintptr) { _ = windows.AssignProcessToJobObject(job, windows.Handle(process)) })
	return func() {
		_ = windows.TerminateJobObject(job, 1)
		_ = cmd.Process.Kill()
		_ = windows.CloseHandle(job)
	}, nil
}
