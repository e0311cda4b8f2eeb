package kernels_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/saddle/saddle/kernels"
	"github.com/saddle/saddle/kernels/f32"
	"github.com/saddle/saddle/kernels/internal/backend"
)

// output runs a command and returns all that it prints.
func output(t *testing.T, name string, args ...string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("starts other programs")
	}
	out, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func TestDependencies(t *testing.T) {
	list := output(t, "go", "list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", ".", "./f32", "./f16", "./i8")
	for module := range strings.FieldsSeq(list) {
		switch module {
		case "github.com/saddle/saddle", "github.com/klauspost/cpuid/v2", "golang.org/x/sys":
		default:
			t.Errorf("the kernels depend on %s", module)
		}
	}
}

func builtWith(flag, value string) bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool {
		return s.Key == flag && slices.Contains(strings.Split(s.Value, ","), value)
	})
}

// expectedBackends asks another library what the CPU can do.
func expectedBackends() []backend.Tier {
	switch {
	case builtWith("-tags", "purego"):
	case runtime.GOARCH == "arm64":
		return []backend.Tier{backend.NEON, backend.Go}
	case runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
	case cpu.X86.HasAVX512BW && runtime.GOOS != "darwin":
		return []backend.Tier{backend.AVX512, backend.AVX2, backend.Go}
	default:
		return []backend.Tier{backend.AVX2, backend.Go}
	}
	return []backend.Tier{backend.Go}
}

// TestBackends fails if the other tests miss a backend that they could run, and
// names those that they cannot.
func TestBackends(t *testing.T) {
	available := backend.Available()
	if want := expectedBackends(); !slices.Equal(available, want) && !strings.Contains(os.Getenv("GODEBUG"), "cpu.") {
		t.Errorf("the backends are %v, want %v", available, want)
	}
	for tier := range backend.AVX512 + 1 {
		t.Run(tier.String(), func(t *testing.T) {
			if !slices.Contains(available, tier) {
				fmt.Printf("NOT TESTED: the %v backend, which this build cannot run on this processor\n", tier)
				t.SkipNow()
			}
			on(tier, func() {
				if kernels.Backend() != tier.String() || f32.Backend() != tier.String() {
					t.Errorf("the packages report %s and %s", kernels.Backend(), f32.Backend())
				}
			})
		})
	}
}

// TestEnvironment runs itself again under each setting.
func TestEnvironment(t *testing.T) {
	if want := os.Getenv("SADDLE_TEST_BACKEND"); want != "" {
		if kernels.Backend() != want {
			t.Fatalf("the backend is %s, want %s", kernels.Backend(), want)
		}
		return
	}
	all := expectedBackends()
	best, narrow, withoutAVX2 := all[0], all[0], all[0]
	if slices.Contains(all, backend.AVX2) {
		narrow, withoutAVX2 = backend.AVX2, backend.Go
	}
	widest := best
	if best == backend.AVX512 && !cpu.X86.HasAVX512VBMI2 {
		best = backend.AVX2
	}
	for setting, want := range map[string]backend.Tier{
		"SADDLE_KERNELS=":         best,
		"SADDLE_KERNELS=avx512":   widest,
		"SADDLE_KERNELS=avx2":     narrow,
		"SADDLE_KERNELS=go":       backend.Go,
		"GODEBUG=cpu.avx512f=off": narrow,
		"GODEBUG=cpu.avx2=off":    withoutAVX2,
		"GODEBUG=cpu.fma=off":     withoutAVX2,
		"GODEBUG=cpu.all=off":     withoutAVX2,
	} {
		t.Run(setting, func(t *testing.T) {
			name, value, _ := strings.Cut(setting, "=")
			t.Setenv("SADDLE_KERNELS", "")
			t.Setenv("GODEBUG", "")
			t.Setenv(name, value)
			t.Setenv("SADDLE_TEST_BACKEND", want.String())
			output(t, os.Args[0], "-test.run=^TestEnvironment$")
		})
	}
}

// TestPlugin runs the assembly under dynamic linking, which claims R15 on amd64.
func TestPlugin(t *testing.T) {
	if runtime.GOOS != "linux" || output(t, "go", "env", "CGO_ENABLED") != "1" {
		t.Skip("needs Linux and a C compiler")
	}
	plugin, host := filepath.Join(t.TempDir(), "kernels.so"), filepath.Join(t.TempDir(), "host")
	output(t, "go", "build", "-buildmode=plugin", "-o", plugin, "./testdata/plugin")
	output(t, "go", "build", "-o", host, "./testdata/host")
	got := output(t, host, plugin)
	t.Setenv("SADDLE_KERNELS", "go")
	if want := output(t, host, plugin); got != want || strings.Contains(got, "NaN") {
		t.Errorf("the plugin prints %q, and in pure Go %q", got, want)
	}
}
