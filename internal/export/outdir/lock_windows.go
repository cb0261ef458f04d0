package outdir

import (
	"errors"
	"path/filepath"
	"sync"

	"golang.org/x/sys/windows"
)

// lock holds a file that nobody else can open. Windows deletes it when the process ends, so it is never stale.
func lock(root string) (unlock func(), err error) {
	name, err := windows.UTF16PtrFromString(filepath.Join(root, hidden+"lock"))
	if err != nil {
		return nil, err
	}
	file, err := windows.CreateFile(name, windows.GENERIC_WRITE, 0, nil, windows.OPEN_ALWAYS, windows.FILE_FLAG_DELETE_ON_CLOSE, 0)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil, errBusy
	}
	if err != nil {
		return nil, err
	}
	return sync.OnceFunc(func() { _ = windows.CloseHandle(file) }), nil
}
