package program

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"unicode"
)

const (
	flushHint   = "print one number and a line end for each query, and flush the output (in Python, print(value, flush=True))"
	oneLineHint = "print exactly one line, with one number, for each query; anything else belongs on stderr"
	onceHint    = "a program that handles one query and exits needs Options.Once"
)

// kind says what can be done about a failure.
type kind int

const (
	outOfStep  kind = iota // values may have gone to the wrong probes, so nothing can
	crashed                // a restart may help
	unreadable             // the answer is no number, which may be the fault of one probe
	misread                // a number may be other than it seems, and so may those before it
)

// failure is a program's misbehaviour, with what its author needs to find it.
type failure struct {
	program string
	what    string // completes a sentence that begins with the program
	hint    string
	kind    kind

	query, output, stderr []byte
	point                 []byte // the query, with the names of its variables
	folder                string // kept for a look
}

func (f *failure) Error() string {
	var b strings.Builder
	b.WriteString(f.program + " " + f.what)
	if len(f.query) > 0 {
		b.WriteString("\n  query:  " + shorten(bytes.TrimSpace(f.query), "%s"))
	}
	if len(f.point) > 0 {
		b.WriteString("\n  at:     " + shortenTo(longestPoint, f.point, "%s"))
	}
	if len(f.output) > 0 {
		b.WriteString("\n  output: " + shorten(f.output, "%q"))
	} else {
		b.WriteString("\n  output: none")
	}
	if lines := f.stderrLines(); len(lines) > 0 {
		b.WriteString("\n  stderr: " + strings.Join(lines, "\n          "))
	}
	if f.folder != "" {
		b.WriteString("\n  folder: " + f.folder)
	}
	if f.hint != "" {
		b.WriteString("\n  hint:   " + f.hint)
	}
	return b.String()
}

// repeated notes that the failure is the last of a row, whose length an option sets.
func (f *failure) repeated(times int, option string) {
	if times > 1 {
		f.what += fmt.Sprintf(", and has now failed %d times in a row (Options.%s allows more)", times, option)
	}
}

// stderrLines returns the last lines of stderr, without control characters.
func (f *failure) stderrLines() []string {
	text := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, string(bytes.TrimSpace(f.stderr)))
	if text == "" {
		return nil
	}
	lines := strings.Split(text, "\n")
	lines = lines[max(0, len(lines)-20):]
	for i, line := range lines {
		lines[i] = shorten([]byte(line), "%s")
	}
	return lines
}

// lastWords returns the last line of stderr, to follow a one-line message.
func (f *failure) lastWords() string {
	lines := f.stderrLines()
	if len(lines) == 0 {
		return ""
	}
	return " (stderr: " + lines[len(lines)-1] + ")"
}

// The most bytes of a text, and of a named point, that an error quotes.
const (
	longestQuote = 240
	longestPoint = 640
)

// shorten formats the start of text with verb.
func shorten(text []byte, verb string) string { return shortenTo(longestQuote, text, verb) }

func shortenTo(most int, text []byte, verb string) string {
	if len(text) <= most {
		return fmt.Sprintf(verb, text)
	}
	return fmt.Sprintf(verb, text[:most]) + "…"
}

// badAnswer says what is wrong with a line that parseNumber refused.
func badAnswer(line []byte) string {
	switch fields := len(bytes.Fields(line)); {
	case len(line) > maxLine:
		return fmt.Sprintf("wrote a line of more than %d bytes in place of a number", maxLine)
	case fields == 0:
		return "wrote a blank line in place of a number"
	default:
		return "wrote a line that is not one number"
	}
}

// startError explains why a program cannot be started.
func startError(dir, name string, err error) error {
	var hint string
	_, statErr := os.Stat(fromDir(dir, name))
	switch {
	case errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.ENOEXEC):
		hint = "; name its interpreter first, or make it executable and begin it with a #! line"
	case errors.Is(err, exec.ErrNotFound) && statErr == nil:
		hint = "; for the file in this directory write ./" + name + ", or name its interpreter first"
	case errors.Is(err, fs.ErrNotExist) && statErr == nil:
		hint = "; the file is there, so check the interpreter on its #! line, and its line ends"
	case strings.Contains(name, " ") && statErr != nil:
		hint = "; no shell is involved, so give the program and each argument as separate words"
	}
	return fmt.Errorf("cannot start %q: %w%s", name, innermost(err), hint)
}

// innermost drops the outer errors of the system, which only repeat a name.
func innermost(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}
