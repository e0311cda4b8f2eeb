//go:build !linux

package memory

import "math"

// room knows of no limit on this system.
func room() int64 { return math.MaxInt64 }
