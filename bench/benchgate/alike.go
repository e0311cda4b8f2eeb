package main

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// The base holds what git tracks, and the work tree may be built from more. A
// comparison says something of the change only if both are built alike.

// sides is what the two sides are built from.
type sides struct {
	trees     [2]tree
	inputs    [2]inputs // the head's are at their paths in the work tree
	patterns  []string  // of the packages, for use in either tree
	workspace string    // the work tree's go.work file, if it has one
	visible   []string  // the files of the work tree that git does not ignore, sorted
}

const prepareHint = "-prepare runs the command that makes them, as in -prepare 'go generate ./...'"

// buildBase builds the base as the work tree is built. broken is the failure of
// any package, and err says why the two cannot be built alike.
func (g *gate) buildBase(ctx context.Context, s *sides) (binaries []*testBinary, broken, err error) {
	o, t := g.options, &s.trees[base]
	if !exists(t.start) {
		return nil, nil, nil
	}
	if o.prepare != "" {
		if _, broken = output(t.shell(ctx, o.prepare)); broken != nil {
			return nil, fmt.Errorf("-prepare: %w", broken), nil
		}
		if err := t.adoptModules(s.workspace); err != nil {
			return nil, nil, err
		}
	}
	if s.inputs[base], broken = t.inputs(ctx, o, s.patterns); broken == nil {
		binaries, broken = t.build(ctx, o, s.patterns)
	}
	if lacking := s.lacking(); broken != nil && len(lacking) > 0 {
		broken = fmt.Errorf("%w\nthe base lacks files that git ignores and the work tree is built from (%s); %s", broken, some(lacking), prepareHint)
	}
	if err := s.checkBaseIsItsOwn(); err != nil {
		return nil, nil, err
	}
	if err := s.checkVendor(); err != nil {
		return nil, nil, err
	}
	if broken == nil && o.prepare == "" {
		lent, err := s.lend(ctx, o)
		if err != nil {
			return nil, nil, err
		}
		if len(lent) > 0 {
			g.warn(fmt.Sprintf("both sides get files that git ignores (%s) as they are now, so no change in those is judged", some(lent)))
			// A package that fails with them predates them, and keeps the binary that it has.
			if again, err := t.build(ctx, o, s.patterns); err == nil {
				binaries = again
			}
		}
	}
	g.warn(s.moduleWarnings()...)
	return binaries, broken, nil
}

// ignored returns the name in the repository of a path that git ignores.
func (s *sides) ignored(path string) (name string, is bool) {
	name, inside := below(s.trees[head].origin, path)
	_, visible := slices.BinarySearch(s.visible, name)
	return name, inside && !visible
}

// lackingOf returns the ignored files and folders that a package of the head is
// built from, and that the base does not have.
func (s *sides) lackingOf(p *listedPackage) (names []string) {
	var paths []string
	if vendor, vendored := p.vendorFolder(); vendored {
		paths = []string{filepath.Join(vendor, "modules.txt")}
	} else if p.isLocal() {
		paths = append(p.paths(), filepath.Join(p.Module.source().Dir, "go.sum"))
	}
	for _, path := range paths {
		if name, is := s.ignored(path); is && exists(path) && !exists(filepath.Join(s.trees[base].root, name)) {
			names = append(names, name)
		}
	}
	return names
}

func (s *sides) lacking() (names []string) {
	for _, p := range s.inputs[head] {
		names = append(names, s.lackingOf(p)...)
	}
	return names
}

// lend copies ignored files into the packages that the base builds too, and
// returns those that it then builds from. Generated ones are refused: they stand
// for tracked files, and to share them would hide any change in those.
func (s *sides) lend(ctx context.Context, o options) (lent []string, err error) {
	t := &s.trees[base]
	packageOf := map[string]string{}
	for path, p := range s.inputs[head] {
		if s.inputs[base][path] == nil || !p.isLocal() {
			continue
		}
		dir, _ := below(t.origin, p.Dir)
		// Where only the work tree has the directive, the files are new with it.
		if generates(p.Dir) && !generates(filepath.Join(t.root, dir)) && exists(filepath.Join(t.root, dir)) {
			continue
		}
		for _, name := range s.lackingOf(p) {
			if packageOf[name] = dir; err == nil {
				err = copyFile(realPath(filepath.Join(t.origin, name)), filepath.Join(t.root, name))
			}
		}
	}
	if len(packageOf) == 0 || err != nil {
		return nil, err
	}
	if err := t.adoptModules(s.workspace); err != nil {
		return nil, err
	}
	if s.inputs[base], err = t.inputs(ctx, o, s.patterns); err != nil {
		return nil, err
	}
	var generated []string
	for _, p := range s.inputs[base] {
		for _, path := range p.paths() {
			name, _ := below(t.root, path)
			dir, isLent := packageOf[name]
			if !isLent {
				continue
			}
			lent = append(lent, name)
			if holds(path, generatedMark) || !strings.HasSuffix(name, "_test.go") && generates(filepath.Join(t.root, dir)) {
				generated = append(generated, name)
			}
		}
	}
	if len(generated) > 0 {
		return nil, fmt.Errorf("the work tree is built from generated files that git ignores (%s), and the base would be built without them; %s",
			some(generated), prepareHint)
	}
	return lent, nil
}

var (
	generatedMark     = regexp.MustCompile(`(?m)^\W*Code generated .*DO NOT EDIT`)
	generateDirective = regexp.MustCompile(`(?m)^//go:generate[ \t]`)
)

func holds(path string, pattern *regexp.Regexp) bool {
	data, _ := os.ReadFile(path) // what cannot be read holds nothing
	return pattern.Match(data)
}

// generates reports whether the package in dir has a go:generate directive.
func generates(dir string) bool {
	entries, _ := os.ReadDir(dir)
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		return strings.HasSuffix(e.Name(), ".go") && holds(filepath.Join(dir, e.Name()), generateDirective)
	})
}

// checkBaseIsItsOwn fails if a link or an absolute path leads the base's build
// back into the work tree.
func (s *sides) checkBaseIsItsOwn() error {
	t := s.trees[base]
	var shared []string
	for _, p := range s.inputs[base] {
		if !p.isLocal() {
			continue
		}
		for _, path := range p.paths() {
			path = realPath(path)
			_, own := below(t.root, path) // the temporary folder may lie in the work tree
			name, inside := below(t.origin, path)
			if _, ignored := s.ignored(path); inside && !own && !ignored {
				shared = append(shared, name)
			}
		}
	}
	if len(shared) > 0 {
		return fmt.Errorf("the base would be built from files of the work tree (%s), which a link or a flag names by a full path; make that path relative", some(shared))
	}
	return nil
}

// checkVendor fails if a vendor folder that git ignores differs from what it is
// a copy of. The base, which has none, is built from the original.
func (s *sides) checkVendor() error {
	var stale []string
	for path, p := range s.inputs[head] {
		vendor, vendored := p.vendorFolder()
		if _, ignored := s.ignored(filepath.Join(vendor, "modules.txt")); !vendored || !ignored {
			continue
		}
		original, source := "", p.Module.source()
		if other := s.inputs[base][path]; source.Version == "" {
			original = filepath.Join(resolve(filepath.Dir(vendor), source.Path), strings.TrimPrefix(path, p.Module.Path))
		} else if other != nil && other.Module.source().Path == source.Path && other.Module.source().Version == source.Version {
			original = other.Dir
		}
		for _, file := range p.files() {
			if copied := filepath.Join(p.Dir, file); exists(original) && !sameContent(copied, filepath.Join(original, file)) {
				name, _ := s.ignored(copied)
				stale = append(stale, name)
			}
		}
	}
	if len(stale) > 0 {
		return fmt.Errorf("git ignores the vendor folder, and it differs from the modules that it copies (%s); "+
			"run go mod vendor, or name the command that makes it with -prepare", some(stale))
	}
	return nil
}

func sameContent(a, b string) bool {
	first, errA := os.ReadFile(a)
	second, errB := os.ReadFile(b)
	return errA == nil && errB == nil && bytes.Equal(first, second)
}

// moduleWarnings names the modules whose changes the comparison cannot show.
func (s *sides) moduleWarnings() []string {
	warnings := map[string]bool{}
	for path, p := range s.inputs[head] {
		other := s.inputs[base][path]
		if other == nil || !p.isLocal() {
			continue
		}
		if version := other.Module.source().Version; version != "" {
			warnings[fmt.Sprintf("the work tree builds %s from a folder, and the base from its version %s", p.Module.Path, version)] = true
		} else if realPath(p.Dir) == realPath(other.Dir) {
			warnings[fmt.Sprintf("both sides build %s from %s as it is now, so no change in it is judged", p.Module.Path, p.Module.source().Dir)] = true
		}
	}
	return slices.Sorted(maps.Keys(warnings))
}

// some lists the first few of the distinct names.
func some(names []string) string {
	const most = 3
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
