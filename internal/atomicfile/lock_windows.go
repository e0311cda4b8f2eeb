package atomicfile

import (
	"errors"
	"os"
	"syscall"
)

// acquire creates or opens the named file. The handle is the lock: others may
// read the file, but neither write nor remove it, and no child inherits it.
func acquire(name string) (*os.File, error) {
	wide, err := syscall.UTF16PtrFromString(name)
	if err != nil {
		return nil, err
	}
	handle, err := syscall.CreateFile(wide, syscall.GENERIC_WRITE, syscall.FILE_SHARE_READ, nil,
		syscall.OPEN_ALWAYS, syscall.FILE_ATTRIBUTE_NORMAL, 0)
	switch {
	case errors.Is(err, errSharingViolation), errors.Is(err, os.ErrPermission): // the latter while a removal is pending
		return nil, ErrLocked
	case err != nil:
		return nil, err
	}
	return os.NewFile(uintptr(handle), name), nil
}

// release ends the lock. The removal fails, as it should, if the next run has come.
func release(f *os.File) {
	if f.Close() == nil {
		_ = os.Remove(f.Name())
	}
}
