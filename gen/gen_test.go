package main

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

func TestFilesAreUpToDate(t *testing.T) {
	files, err := generate(os.DirFS(".."))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range files {
		got, err := os.ReadFile(filepath.Join("..", name))
		if err != nil || strings.ReplaceAll(string(got), "\r", "") != strings.ReplaceAll(string(want), "\r", "") {
			t.Errorf("%s is stale: run make generate", name)
		}
	}
	present, err := os.ReadDir("../asm")
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range present {
		if files["asm/"+file.Name()] == nil {
			t.Errorf("asm/%s is not generated", file.Name())
		}
	}
}

// instructions returns the instructions of a target's files, in order.
func instructions(t *testing.T, of target) (lines []string) {
	t.Helper()
	for _, fam := range families {
		if !slices.ContainsFunc(fam.builtFor(), func(t target) bool { return t.assemblyFile(fam) == of.assemblyFile(fam) }) {
			continue
		}
		text, err := os.ReadFile("../" + of.assemblyFile(fam))
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			if strings.HasPrefix(line, "\t") {
				lines = append(lines, strings.TrimSpace(line))
			}
		}
	}
	if len(lines) < 100 {
		t.Fatalf("only %d instructions found", len(lines))
	}
	return lines
}

func targetsOf(arch string) []target {
	return slices.DeleteFunc(slices.Clone(allTargets), func(t target) bool { return t.arch != arch })
}

func TestX86FollowsTheRules(t *testing.T) {
	vector := regexp.MustCompile(`\b[XYZ]\d+\b`)
	reserved := regexp.MustCompile(`\b(BP|R14|R15|K0)\b`)
	evex := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b|\.BCST`)
	for _, of := range targetsOf("amd64") {
		lines := instructions(t, of)
		for i, line := range lines {
			switch {
			case vector.MatchString(line) && !strings.HasPrefix(line, "V"):
				t.Errorf("SSE among AVX: %s", line)
			case line == "RET" && lines[i-1] != "VZEROUPPER":
				t.Errorf("RET after %s", lines[i-1])
			case reserved.MatchString(line):
				t.Errorf("reserved register: %s", line)
			case of.Bytes < 64 && evex.MatchString(line):
				t.Errorf("AVX-512 among AVX2: %s", line)
			}
		}
	}
}

func TestNEONFollowsTheRules(t *testing.T) {
	reserved := regexp.MustCompile(`\bR(1[6-8]|2[6-9]|30)\b`)
	words := 0
	var lines []string
	for _, of := range targetsOf("arm64") {
		lines = append(lines, instructions(t, of)...)
	}
	for _, line := range lines {
		if reserved.MatchString(line) {
			t.Errorf("reserved register: %s", line)
		}
		word, ok := strings.CutPrefix(line, "WORD $")
		if !ok {
			continue
		}
		words++
		number, comment, _ := strings.Cut(word, " // ")
		if strings.HasPrefix(comment, "sdot ") { // newer than the decoder; the emulated tests run it
			continue
		}
		code, err := strconv.ParseUint(number, 0, 32)
		if err != nil {
			t.Fatal(err)
		}
		decoded, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, uint32(code)))
		if got := arm64asm.GNUSyntax(decoded); err != nil || got != comment {
			t.Errorf("%s decodes to %q (%v)", line, got, err)
		}
	}
	if words == 0 {
		t.Error("no WORD found")
	}
}
