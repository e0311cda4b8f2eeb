package main

import (
	"flag"
	"fmt"
	"io"
	"testing"

	"github.com/saddle/saddle/internal/testkit/promise"
)

func TestPromisedFlags(t *testing.T) {
	var lines []string
	new(options).flagSet(io.Discard).VisitAll(func(f *flag.Flag) {
		kind := "string"
		if value, ok := f.Value.(flag.Getter); ok {
			kind = fmt.Sprintf("%T", value.Get())
		}
		lines = append(lines, "-"+f.Name+" "+kind)
	})
	promise.Keeps(t, "flags.txt", lines)
}
