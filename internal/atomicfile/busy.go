package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"
	"time"
)

// Windows lets nobody replace a file that another program has open. Most such
// programs, a virus scanner or a sync client, soon let go of it.
const (
	busyPatience = 5 * time.Second
	busyPoll     = 20 * time.Millisecond
)

// Windows errors that package syscall lacks, or has only there.
const (
	errAccessDenied     = syscall.Errno(5)
	errSharingViolation = syscall.Errno(32)
)

// inUse reports whether a file could not be opened because another program has it open.
func inUse(err error) bool { return runtime.GOOS == "windows" && errors.Is(err, errSharingViolation) }

// mayBeInUse is inUse for a rename, which names no better cause than a lack of access.
func mayBeInUse(err error) bool {
	return inUse(err) || runtime.GOOS == "windows" && errors.Is(err, errAccessDenied)
}

// retry repeats try for a while, as long as it fails in a way that may pass.
func retry(try func() error, mayPass func(error) bool) error {
	err := try()
	for start := time.Now(); mayPass(err) && time.Since(start) < busyPatience; err = try() {
		time.Sleep(busyPoll)
	}
	return err
}

// keptSuffix names the file that holds what could not take its target's place.
const keptSuffix = ".saddle-new"

// install renames a finished temporary file to the target. If that fails the file
// stays, under a name that people can see and that sweep passes over.
func (t target) install(temp string) error {
	dir, stem := t.stem()
	kept := dir + stem + keptSuffix
	err := retry(func() error { return os.Rename(temp, t.path) }, mayBeInUse)
	if err == nil {
		_ = os.Remove(kept) // that of an earlier write, if there is one, is out of date
		return nil
	}
	if os.Rename(temp, kept) != nil {
		kept = temp
	}
	hint := ""
	if mayBeInUse(err) {
		hint = " (has another program got it open?)"
	}
	return fmt.Errorf("%w%s; the new content is in %s", errors.Unwrap(err), hint, kept)
}
