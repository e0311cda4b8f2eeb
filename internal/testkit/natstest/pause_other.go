//go:build !unix

package natstest

import "os"

var pauseSignal, resumeSignal os.Signal
