// Package memory tells whether a large allocation can succeed. A Go program
// cannot recover from one that fails, so input that is too large for the machine
// has to be refused beforehand.
package memory

import (
	"fmt"
	"runtime/debug"
)

const (
	mebibyte = 1 << 20

	// trifle is the size below which a request is not worth a look at the limits.
	trifle = 16 * mebibyte

	// headroom is left for small allocations, and for the runtime, which takes
	// address space in steps of 64 MiB.
	headroom = 128 * mebibyte
)

// Need returns an error if the process is known to have no room for size more bytes.
func Need(size int64) error {
	if size < trifle || size+headroom <= room() {
		return nil
	}
	debug.FreeOSMemory()
	if left := room() - headroom; size > left {
		return fmt.Errorf("there is not enough memory: at least %d MiB more are needed, and the limits of this process leave %d MiB",
			(size+mebibyte-1)/mebibyte, max(left, 0)/mebibyte)
	}
	return nil
}
