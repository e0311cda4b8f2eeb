package solver

import (
	"context"
	"fmt"
	"reflect"

	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/published"
	"github.com/saddle/saddle/solver/internal/run"
	"github.com/saddle/saddle/solver/internal/support"
)

// Revision is the constant that the golden test guards.
const Revision = run.Revision

// StateLayout lists the fields that snapshots hold.
func StateLayout() (fields []string) {
	var walk func(path string, t reflect.Type)
	walk = func(path string, t reflect.Type) {
		switch t.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			walk(path+"/"+t.Kind().String(), t.Elem())
		case reflect.Struct:
			for f := range t.Fields() {
				if f.IsExported() {
					walk(path+"."+f.Name, f.Type)
				}
			}
		default:
			fields = append(fields, fmt.Sprint(path, " ", t))
		}
	}
	walk("state", reflect.TypeFor[run.State]())
	walk("cache", reflect.TypeFor[objective.Cache]())
	p := &posed{Problem: Problem{F: func(_, _ []float64, _ uint64) float64 { return 0 }, X0: []float64{0}}}
	r, _, err := newRun(context.Background(), p, Options{})
	if err != nil {
		panic(err)
	}
	defer r.Close()
	for _, name := range append(Methods(), published.Minimizer) {
		walk(name, reflect.TypeOf(newMethod(r, p, Options{Method: name}, support.Summary{})))
	}
	return fields
}

// SolveFromSnapshots is Solve with the method rebuilt from a snapshot before each
// iteration, so that any state that a snapshot misses is lost.
func SolveFromSnapshots(ctx context.Context, stated Problem, o Options) (Result, error) {
	p, err := pose(ctx, stated, o)
	if err != nil {
		return Result{}, err
	}
	r, reads, err := newRun(ctx, p, o)
	if err != nil {
		return Result{}, err
	}
	defer r.Close()
	fresh := func() run.Method { return newMethod(r, p, o, reads) }
	stop, err := r.Drive(&forgetful{fresh(), r, fresh}, func() {})
	return resultOf(r, stop, p, o), err
}

type forgetful struct {
	run.Method
	r     *run.Run
	fresh func() run.Method
}

func (f *forgetful) Step() error {
	snapshot, err := f.r.Encode(f.Method)
	if err != nil {
		return err
	}
	f.Method = f.fresh()
	if err := f.r.Decode(snapshot, f.Method); err != nil {
		return err
	}
	return f.Method.Step()
}
