package main

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/gen/internal/vec"
)

const modulePath = "github.com/saddle/saddle"

// entry says how to generate a kernel's function in package dispatch. That takes
// a slice for each array, and calls the assembly of the backend in use or the
// function of the same name and signature in package portable.
type entry struct {
	form form
	// writes lists the arrays that the kernel changes, if that is not dst alone.
	writes []string
	// args has the expressions of the counts that follow from the slices, and of
	// the arrays that are not touched from end to end. n is len(x) unless it is
	// listed. LANES stands for the lanes of the target.
	args map[string]string
	// work is the expression for the elements that a call reads, if that is not len(x).
	work string
	// suits, if not nil, returns a condition on the calls that a target takes, or "".
	suits func(t target, f vec.Format) string
	// detour is a case that comes after the checks, and before the others.
	detour string
	// public is the name of the function in messages, if it is not the kernel's.
	public string
	// tiered says that the caller names the backend.
	tiered bool
}

// form says how much of a public function is generated.
type form int

const (
	// bounded checks nothing. Its caller cuts up long work, which would otherwise go to pure Go.
	bounded form = iota
	// elementwise checks that the slices have one length and do not partly overlap, and cuts them into chunks.
	elementwise
	// summed checks the lengths, and adds up the results of the chunks.
	summed
)

// dispatch returns the family's file in package dispatch, given its kernels on any target.
func (fam family) dispatch(f vec.Format, built []vec.Func) []byte {
	var body bytes.Buffer
	for i, fn := range built {
		if fn.Format == f {
			dispatcher{&body, fam, fam.kernels[i/len(fam.formats())], fn}.write()
		}
	}
	file := fmt.Appendf(nil, "%spackage dispatch%s\n\nimport (\n", generatedHeader, packageSuffix(f))
	for _, dir := range []string{"asm", backendDir, "kernels/internal/check", portableDir + packageSuffix(f)} {
		file = fmt.Appendf(file, "%q\n", modulePath+"/"+dir)
	}
	return fmt.Appendf(file, ")\n%s", &body)
}

// dispatcher writes the function of one kernel in one format.
type dispatcher struct {
	out *bytes.Buffer
	fam family
	kernel
	fn vec.Func
}

func (d dispatcher) printf(format string, args ...any) { fmt.Fprintf(d.out, format+"\n", args...) }

// write emits the function. It is never inlined, so each call of assembly follows
// a check of the stack, which is where the runtime preempts a goroutine.
func (d dispatcher) write() {
	declared := d.list(func(p vec.Parameter) string { return p.Name + " " + strings.Replace(p.GoType(), "*", "[]", 1) })
	tier := "backend.Current"
	if d.entry.tiered {
		tier, declared = "tier", "tier backend.Tier, "+declared
	}
	d.printf("\n// %s computes\n//\n//\t%s\n//\n//go:noinline\nfunc %[1]s(%[3]s) %[4]s {\nswitch {", d.name, d.loop, declared, d.fn.Result.Go)
	inGo := fmt.Sprintf("portable%s.%s(%s)", packageSuffix(d.fn.Format), d.name, d.list(func(p vec.Parameter) string { return p.Name }))
	if d.entry.form == bounded {
		d.branch(fmt.Sprintf("case %s > backend.MostWork", cmp.Or(d.entry.work, "len(x)")), inGo)
	} else {
		d.checks()
		d.chunks()
	}
	var suffixes []string
	for _, t := range d.fam.builtFor() {
		if !slices.Contains(suffixes, t.suffix) {
			suffixes = append(suffixes, t.suffix)
			d.branch("case "+d.condition(tier, t), d.assembly(t))
		}
	}
	d.branch("default", inGo)
	d.printf("}\n}")
}

func (d dispatcher) branch(head, call string) {
	if d.fn.Result != (vec.Type{}) {
		call = "return " + call
	}
	d.printf("%s:\n%s", head, call)
}

// derived returns the expression of a parameter, or "" if the entry gives none.
func (d dispatcher) derived(p vec.Parameter) string {
	expression, listed := d.entry.args[p.Name]
	if !listed && p.Name == "n" {
		return "len(x)"
	}
	return expression
}

// list joins a text for each parameter of the Go function.
func (d dispatcher) list(text func(vec.Parameter) string) string {
	var texts []string
	for _, p := range d.fn.Parameters {
		if p.Array || d.derived(p) == "" {
			texts = append(texts, text(p))
		}
	}
	return strings.Join(texts, ", ")
}

func (d dispatcher) isWritten(p vec.Parameter) bool {
	return p.Array && (p.Name == "dst" || slices.Contains(d.entry.writes, p.Name))
}

func (d dispatcher) checks() {
	name := d.entry.public
	if name == "" {
		name = map[vec.Format]string{vec.Float64: "kernels.", vec.Float32: "f32."}[d.fn.Format] + d.name
	}
	arrays := slices.DeleteFunc(slices.Clone(d.fn.Parameters), func(p vec.Parameter) bool { return !p.Array })
	for i, p := range arrays[1:] {
		d.printf("case len(%s) != len(%s):\npanic(check.Lengths(%q, %[1]q, len(%[1]s), %[2]q, len(%[2]s)))", arrays[i].Name, p.Name, name)
	}
	for _, out := range arrays {
		for _, in := range arrays {
			if d.isWritten(out) && in != out && in.Type == out.Type {
				d.printf("case check.Shifted(%s, %s):\npanic(\"%s: %[1]s partly overlaps %[2]s\")", out.Name, in.Name, name)
			}
		}
	}
	if d.entry.detour != "" {
		d.printf("%s", d.entry.detour)
	}
}

func (d dispatcher) chunks() {
	part := d.name + "(" + d.list(func(p vec.Parameter) string {
		if p.Array {
			return p.Name + "[i:j]"
		}
		return p.Name
	}) + ")"
	call := "backend.EachChunk(len(x), backend.Chunk, func(i, j int) { " + part + " })"
	if d.entry.form == summed {
		call = "backend.SumChunks(len(x), func(i, j int) " + d.fn.Result.Go + " { return " + part + " })"
	}
	d.branch("case len(x) > backend.Chunk", call)
}

// condition returns the test for a target. That of the baselines holds on any backend with assembly.
func (d dispatcher) condition(tier string, t target) string {
	test := tier + " == backend." + t.Name
	if t.suffix == "" {
		test = tier + " != backend.Go"
	}
	if t.byteDot {
		test += " && backend.ByteDot"
	}
	if d.entry.suits != nil {
		test = strings.TrimSuffix(test+" && "+d.entry.suits(t, d.fn.Format), " && ")
	}
	return test
}

func (d dispatcher) assembly(t target) string {
	var args []string
	for _, p := range d.fn.Parameters {
		arg := p.Name
		switch {
		case d.derived(p) != "":
			arg = strings.ReplaceAll(d.derived(p), "LANES", fmt.Sprint(t.Bytes/d.fn.Format.Size()))
		case d.isWritten(p):
			arg = "check.Out(" + arg + ")"
		case p.Array:
			arg = "check.In(" + arg + ")"
		}
		args = append(args, arg)
	}
	return fmt.Sprintf("asm.%s(%s)", d.fam.symbol(d.kernel, d.fn.Format, t), strings.Join(args, ", "))
}
