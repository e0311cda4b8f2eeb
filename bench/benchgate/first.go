package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var benchmarkFunction = regexp.MustCompile(`(?m)^func\s+(Benchmark[\pL\pN_]*)\s*\(`)

// declaredBenchmarks returns the folder and name of every benchmark function in
// the tree, whichever packages and build tags are chosen.
func (t tree) declaredBenchmarks() (declared []string, err error) {
	files, err := t.find(func(name string) bool { return strings.HasSuffix(name, "_test.go") })
	for _, path := range files {
		dir, _ := below(t.root, filepath.Dir(path))
		source, _ := os.ReadFile(path) // a dangling link declares nothing
		for _, match := range benchmarkFunction.FindAllSubmatch(source, -1) {
			declared = append(declared, filepath.Join(dir, string(match[1])))
		}
	}
	return declared, err
}

// allNew reports whether the suite's benchmarks are the first of their kind. One
// that was renamed or moved is missing from the base too, but then the work tree
// has lost another, perhaps outside the chosen packages. A broken base may hide
// any, unless it declares none.
func (s *sides) allNew(benchmarks []*benchmark, brokenBase bool) (bool, error) {
	atBase := slices.ContainsFunc(benchmarks, func(b *benchmark) bool { return b.binaries[base] != nil || b.skipped[base] })
	anyRan := slices.ContainsFunc(benchmarks, func(b *benchmark) bool { return b.binaries[head] != nil })
	if atBase || !anyRan {
		return false, nil
	}
	before, err := s.trees[base].declaredBenchmarks()
	if err != nil || brokenBase {
		return err == nil && len(before) == 0, err
	}
	now, err := s.trees[head].declaredBenchmarks()
	lost := slices.ContainsFunc(before, func(name string) bool { return !slices.Contains(now, name) })
	return err == nil && !lost, err
}
