package solver_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"

	"github.com/saddle/saddle/solver"
	"github.com/saddle/saddle/solver/program"
)

// This is all that "saddle solve" does with a simulator, less its flags and its report.
// It needs ngspice, and is run from the root of the repository.
func Example_simulator() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	names := program.Names{X: []string{"R1", "R2", "C1", "C2"}, Y: []string{"dR1", "dR2", "dC1", "dC2"}}
	template, err := program.NewTemplate([]string{"examples/filter/filter.cir"}, names)
	if err != nil {
		log.Println(err)
		return
	}
	pool, err := program.New([]string{"ngspice", "-b", "filter.cir"}, program.Options{Template: template, Workers: runtime.NumCPU()})
	if err != nil {
		log.Println(err)
		return
	}
	defer pool.Close()

	p := solver.Problem{
		Pool: pool, Outputs: []string{"cost"},
		X0:   []float64{1e4, 1e4, 2e-9, 1e-9},
		XSet: solver.Box([]float64{1e3, 1e3, 1e-10, 1e-10}, []float64{1e5, 1e5, 1e-7, 1e-7}),
		Y0:   make([]float64, 4),
		YSet: solver.Box(slices.Repeat([]float64{-0.05}, 4), slices.Repeat([]float64{0.05}, 4)),
	}
	for i := range names.X {
		p.XVariables = append(p.XVariables, solver.Variable{Name: names.X[i], Log: true})
		p.YVariables = append(p.YVariables, solver.Variable{Name: names.Y[i]})
	}
	res, err := solver.Solve(ctx, p, solver.Options{
		History:  solver.History{Path: "filter.csv", Key: template.Key()},
		Progress: func(now solver.Progress) { log.Println(now.Queries, now.Value) },
	})
	if err != nil {
		log.Println(err) // res still holds the last good point
	}
	fmt.Printf("%s: %.5g costs %.5g at worst, at %v\n", res.Stop, res.X, res.Value, res.Y)
	fmt.Println(res.Audit, "-", res.Recalled.Queries, "queries came from the history")
}
