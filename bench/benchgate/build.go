package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// goList returns the lines that format gives for the packages that args name.
func (t tree) goList(ctx context.Context, o options, format string, args ...string) ([]string, error) {
	args = slices.Concat([]string{"list", "-buildvcs=false", "-f", format}, o.goTest.build, args)
	out, err := output(t.command(ctx, "go", args...))
	return strings.FieldsFunc(out, func(c rune) bool { return c == '\n' || c == '\r' }), err
}

// folderPatterns returns the user's patterns as folders relative to start, where
// they name the repository's own packages. An absolute path would name the work
// tree on both sides, and an import path may be another at the base.
func (t tree) folderPatterns(ctx context.Context, o options) ([]string, error) {
	// Unlike the base, the work tree must have every package that was named.
	if _, err := t.goList(ctx, o, "{{.Name}}", append([]string{"-find"}, o.packages...)...); err != nil {
		return nil, err
	}
	modules, err := t.goList(ctx, o, "{{.Path}} {{.Dir}}", "-m")
	if err != nil {
		return nil, err
	}
	slices.Sort(modules)
	slices.Reverse(modules) // a nested module before its parent
	patterns := slices.Clone(o.packages)
	for i, pattern := range patterns {
		for _, module := range modules {
			path, folder, _ := strings.Cut(module, " ")
			if strings.HasPrefix(pattern+"/", path+"/") {
				pattern = filepath.Join(folder, pattern[len(path):])
			}
		}
		if filepath.IsAbs(pattern) {
			relative, err := filepath.Rel(t.start, realPath(pattern))
			if err != nil {
				return nil, err
			}
			patterns[i] = "." + string(os.PathSeparator) + relative
		}
	}
	return patterns, nil
}

// realPath resolves the links in as much of an absolute path as exists.
func realPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(realPath(parent), filepath.Base(path))
	}
	return path
}

// build compiles the tests of the packages that patterns match. It returns all
// that did build, with the others' errors.
func (t tree) build(ctx context.Context, o options, patterns []string) ([]*testBinary, error) {
	// With -e, a package that does not exist at this revision is just absent.
	const format = "{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}} {{.Dir}}{{end}}"
	packages, err := t.goList(ctx, o, format, append([]string{"-e", "-find"}, patterns...)...)
	if err != nil {
		return nil, err
	}
	compiler, err := newCompiler(ctx, t)
	if err != nil {
		return nil, err
	}
	var binaries []*testBinary
	var failures []error
	for _, line := range packages {
		pkg, dir, _ := strings.Cut(line, " ")
		folder := pkg
		if relative, inside := below(t.root, dir); inside {
			folder = filepath.ToSlash(relative)
		}
		// Windows needs the extension, and other systems do not mind it.
		path := filepath.Join(t.bin, filepath.FromSlash(folder), "bench.test.exe")
		if err := compiler.compile(ctx, pkg, path, o.goTest.build); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", pkg, err))
			continue
		}
		for _, procs := range o.goTest.procs {
			binary := &testBinary{pkg: pkg, folder: folder, dir: dir, path: path, procs: procs, flags: o.goTest.run, timeout: o.timeout}
			if len(o.goTest.procs) > 1 && procs > 1 {
				binary.suffix = "-" + strconv.Itoa(procs)
			}
			binaries = append(binaries, binary)
		}
	}
	return binaries, errors.Join(failures...)
}

// alignPackages gives each of the base's packages the folder and import path of
// its counterpart in the work tree: the one in its folder, or else the one with
// its import path.
func alignPackages(bases, heads []*testBinary) {
	for _, b := range bases {
		i := slices.IndexFunc(heads, func(h *testBinary) bool { return h.folder == b.folder })
		if i < 0 {
			i = slices.IndexFunc(heads, func(h *testBinary) bool { return h.pkg == b.pkg })
		}
		if i >= 0 {
			b.folder, b.pkg = heads[i].folder, heads[i].pkg
		}
	}
}
