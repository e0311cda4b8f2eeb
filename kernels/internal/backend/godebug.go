//go:build (amd64 || arm64) && !purego

package backend

import (
	"os"
	"strings"

	"github.com/klauspost/cpuid/v2"
)

// features maps the names that GODEBUG has for some features to cpuid's.
type features map[string]cpuid.FeatureID

// test reports whether a processor has some features, and may use them all.
type test func(features) bool

// usable is the test of this processor. Package cpuid also asks the operating system.
var usable = testOf(cpuid.CPU.Has, os.Getenv("GODEBUG"))

func testOf(has func(cpuid.FeatureID) bool, godebug string) test {
	return func(wanted features) bool {
		for name, id := range wanted {
			if !has(id) || switchedOff(godebug, name) {
				return false
			}
		}
		return true
	}
}

// switchedOff reads cpu.NAME and cpu.all as the runtime does: the last setting wins.
func switchedOff(godebug, name string) (off bool) {
	for setting := range strings.SplitSeq(godebug, ",") {
		key, value, _ := strings.Cut(setting, "=")
		if (key == "cpu."+name || key == "cpu.all") && (value == "on" || value == "off") {
			off = value == "off"
		}
	}
	return off
}
