//go:build unix

package outdir

import (
	"errors"
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// lock takes the system's lock on the folder itself. That ends with the process, so it is never stale.
func lock(root string) (unlock func(), err error) {
	dir, err := os.Open(root)
	if err != nil {
		return nil, err
	}
	// Any other error is from a file system without locks, which is no reason to refuse it.
	busy := errors.Is(unix.Flock(int(dir.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
	// A writer that gave up may have removed the folder in the meantime.
	held, _ := dir.Stat()
	if there, _ := os.Stat(root); busy || !os.SameFile(held, there) {
		_ = dir.Close()
		return nil, errBusy
	}
	return sync.OnceFunc(func() {
		_ = unix.Flock(int(dir.Fd()), unix.LOCK_UN) // a child that is starting may share the descriptor
		_ = dir.Close()
	}), nil
}
