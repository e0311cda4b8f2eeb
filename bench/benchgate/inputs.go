package main

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// listedPackage is what "go list" says of a package that goes into a test binary.
type listedPackage struct {
	ImportPath, Name, Dir string
	Module                *listedModule // nil in the standard library

	GoFiles, CgoFiles, CFiles, CXXFiles, MFiles, HFiles, FFiles []string
	SFiles, SwigFiles, SwigCXXFiles, SysoFiles, EmbedFiles      []string
}

type listedModule struct {
	Path, Version string
	Dir, GoMod    string
	Main          bool
	Replace       *listedModule
}

const listedFields = "ImportPath,Name,Dir,Module,GoFiles,CgoFiles,CFiles,CXXFiles,MFiles,HFiles,FFiles,SFiles,SwigFiles,SwigCXXFiles,SysoFiles,EmbedFiles"

// inputs are the packages of modules that one side's test binaries are built
// from, by import path.
type inputs map[string]*listedPackage

// inputs lists those of the tests of the packages that patterns match.
func (t tree) inputs(ctx context.Context, o options, patterns []string) (inputs, error) {
	args := slices.Concat([]string{"list", "-buildvcs=false", "-e", "-deps", "-test", "-json=" + listedFields}, o.goTest.build, patterns)
	out, err := output(t.command(ctx, "go", args...))
	if err != nil {
		return nil, err
	}
	listed := inputs{}
	for decoder := json.NewDecoder(strings.NewReader(out)); decoder.More(); {
		p := new(listedPackage)
		if err := decoder.Decode(p); err != nil {
			return nil, fmt.Errorf("reading go list: %w", err)
		}
		// The variant "p [p.test]" follows p, and has its test files too.
		p.ImportPath, _, _ = strings.Cut(p.ImportPath, " ")
		isTestMain := p.Name == "main" && strings.HasSuffix(p.ImportPath, ".test")
		if other := listed[p.ImportPath]; p.Module != nil && !isTestMain && (other == nil || len(p.files()) > len(other.files())) {
			listed[p.ImportPath] = p
		}
	}
	return listed, nil
}

// files returns the names, from Dir, of the files that are compiled or embedded.
func (p *listedPackage) files() []string {
	return slices.Concat(p.GoFiles, p.CgoFiles, p.CFiles, p.CXXFiles, p.MFiles, p.HFiles, p.FFiles,
		p.SFiles, p.SwigFiles, p.SwigCXXFiles, p.SysoFiles, p.EmbedFiles)
}

// paths returns every file that decides how the package is built.
func (p *listedPackage) paths() (paths []string) {
	for _, name := range p.files() {
		paths = append(paths, filepath.Join(p.Dir, name))
	}
	if profile := filepath.Join(p.Dir, "default.pgo"); p.Name == "main" && exists(profile) {
		paths = append(paths, profile)
	}
	if goMod := p.Module.source().GoMod; filepath.IsAbs(goMod) {
		paths = append(paths, goMod)
	}
	return paths
}

// vendorFolder returns the vendor folder that holds the package, if one does.
func (p *listedPackage) vendorFolder() (string, bool) {
	dir, found := strings.CutSuffix(p.Dir, filepath.FromSlash("/"+p.ImportPath))
	return dir, found && !p.Module.Main && filepath.Base(dir) == "vendor"
}

// isLocal reports whether the package is built from a folder that people edit,
// and not from a published version or a vendored copy.
func (p *listedPackage) isLocal() bool {
	_, vendored := p.vendorFolder()
	return !vendored && p.Module.source().Version == ""
}

// source returns the module that stands in for m, or else m.
func (m *listedModule) source() *listedModule {
	if m.Replace != nil {
		return m.Replace
	}
	return m
}

// embedded returns the paths of the files that the packages embed.
func (in inputs) embedded() (paths []string) {
	for _, p := range in {
		for _, name := range p.EmbedFiles {
			paths = append(paths, filepath.Join(p.Dir, name))
		}
	}
	return paths
}
