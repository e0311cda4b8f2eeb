package main

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"github.com/saddle/saddle/gen/internal/vec"
)

const (
	portableDir   = "kernels/internal/portable"
	portable32Dir = portableDir + "32"
	dispatchDir   = "kernels/internal/dispatch"
	gemmDir       = "kernels/internal/gemm"
	blasDir       = "kernels/gonumblas"
	backendDir    = "kernels/internal/backend"

	packageDoc = generatedHeader + `// Package asm holds the generated kernels: for AVX2 or NEON, and for AVX-512 or
// another extension where a name says so. They check neither their arguments nor
// the CPU, and may change in any release: use package kernels.
package asm
`
)

// constraint returns the builds that have functions with the target's suffix.
func (t target) constraint() string {
	var architectures []string
	for _, other := range allTargets {
		if other.suffix == t.suffix {
			architectures = append(architectures, other.arch)
		}
	}
	return "(" + strings.Join(architectures, " || ") + ") && !purego"
}

// stubs returns the declarations of a family's functions, and the stand-ins
// that let their callers compile where there is no assembly.
func stubs(fam family, funcs []vec.Func, constraint string) (declared, absent []byte) {
	declared = fmt.Appendf(nil, "%s//go:build %s\n\npackage asm\n", generatedHeader, constraint)
	absent = fmt.Appendf(nil, "%s//go:build !(%s)\n\npackage asm\n", generatedHeader, constraint)
	for i, f := range funcs {
		declared = fmt.Appendf(declared, "\n// %s computes\n//\n//\t%s\n//\n//go:noescape\nfunc %[1]s%[3]s\n",
			f.Name, fam.kernels[i/len(fam.formats())].loop, f.Signature())
		absent = fmt.Appendf(absent, "\n// %s is not available in this build.\nfunc %[1]s%s { panic(\"asm: no assembly in this build\") }\n",
			f.Name, f.Signature())
	}
	return declared, absent
}

// twin is a package on float32 that is made from one on float64.
type twin struct {
	from, to string
	// own matches the files that are not copied, since each package has its own.
	own *regexp.Regexp
}

var twins = []twin{
	{"kernels", "kernels/f32", regexp.MustCompile(`^doc\.go$|_test\.go$`)},
	{portableDir, portable32Dir, regexp.MustCompile(`^(float|float_test)\.go$`)},
	{dispatchDir, dispatchDir + "32", regexp.MustCompile(`_test\.go$`)},
	{gemmDir, gemmDir + "32", regexp.MustCompile(`_test\.go$`)},
}

var toFloat32 = strings.NewReplacer(
	"package kernels", "package f32", `"kernels.`, `"f32.`,
	"package portable", "package portable32", `/portable"`, `/portable32"`, "portable.", "portable32.",
	"package dispatch", "package dispatch32", "Package dispatch", "Package dispatch32", `/dispatch"`, `/dispatch32"`, "dispatch.", "dispatch32.",
	"package gemm", "package gemm32", "Package gemm", "Package gemm32", `/gemm"`, `/gemm32"`, "gemm.", "gemm32.",
	"float64", "float32")

// blasFile returns the methods of package gonumblas on float32, given those on float64.
func blasFile(double []byte) []byte {
	single := strings.NewReplacer("float64", "float32", "double.", "single.", "kernels.", "f32.", `/kernels"`, `/kernels/f32"`,
		"Idamax", "Isamax", "// D", "// S", ") D", ") S", "fallback.D", "fallback.S")
	return []byte(generatedHeader + single.Replace(string(double)))
}

// packageSuffix ends the names of the internal packages on a format.
func packageSuffix(f vec.Format) string {
	if f == vec.Float32 {
		return "32"
	}
	return ""
}

// generate adds the twin's files to files. Those that are generated have their twins already.
func (t twin) generate(root fs.FS, files map[string][]byte) error {
	entries, err := fs.ReadDir(root, t.from)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if path.Ext(name) != ".go" || t.own.MatchString(name) || files[t.from+"/"+name] != nil {
			continue
		}
		source, err := fs.ReadFile(root, t.from+"/"+name)
		if err != nil {
			return err
		}
		files[t.to+"/"+name] = []byte(generatedHeader + toFloat32.Replace(string(source)))
	}
	return nil
}
