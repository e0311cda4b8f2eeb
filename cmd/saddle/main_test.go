package main

import (
	"strings"
	"testing"
)

// outcome is what one command line gave.
type outcome struct {
	code           int
	stdout, stderr string
}

// saddle runs the command in this process.
func saddle(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	code := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// want fails the test unless the exit code is code, and each part stands in
// stdout or stderr.
func (o outcome) want(t *testing.T, code int, parts ...string) outcome {
	t.Helper()
	if o.code != code {
		t.Fatalf("exit code %d, want %d\nstdout: %s\nstderr: %s", o.code, code, o.stdout, o.stderr)
	}
	for _, part := range parts {
		if !strings.Contains(o.stdout+o.stderr, part) {
			t.Fatalf("no %q in\nstdout: %s\nstderr: %s", part, o.stdout, o.stderr)
		}
	}
	return o
}

// withoutAsked cuts a JSON result before what was asked, which has the command.
func withoutAsked(result string) string {
	before, _, _ := strings.Cut(result, `"asked":`)
	return before
}

func TestFrame(t *testing.T) {
	saddle(t, "").want(t, exitResult, "Available Commands")
	saddle(t, "", "--version").want(t, exitResult, "saddle "+buildVersion())
	saddle(t, "", "info").want(t, exitResult, "version", "features", "backend")
	saddle(t, "", "completion", "bash").want(t, exitResult, "__start_saddle")
	saddle(t, "", "inf").want(t, exitMisuse, "unknown command", "info")
	saddle(t, "", "info", "extra").want(t, exitMisuse, "saddle info --help")
	saddle(t, "", "info", "--nope").want(t, exitMisuse, "--nope")
}

func TestEverySubcommandHasAnExample(t *testing.T) {
	for _, cmd := range commands() {
		saddle(t, "", cmd.Name(), "--help").want(t, exitResult, "Examples:", "  saddle "+cmd.Name())
	}
}
