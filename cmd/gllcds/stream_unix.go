//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// keepRunningInBackground makes a background job's read of its terminal fail, where it would stop the job.
func keepRunningInBackground() { signal.Ignore(syscall.SIGTTIN) }
