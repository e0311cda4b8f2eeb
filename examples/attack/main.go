// Attack misleads a neural network of which it sees only the scores. It looks for one
// small change x that, added to any image, makes the network wrong, while an
// adversary y weighs the classes on which that works least. The problem is after Liu et
// al., "Min-Max Optimization without Gradients" (2020).
//
// It shows how to make a model's queries fast: see objective.go.
//
//	go run ./examples/attack
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"time"

	"github.com/saddle/saddle/solver"
)

// reach is how far x may move a pixel.
const reach = 0.2

func run(ctx context.Context, out io.Writer, n *network, o solver.Options) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	start, began := make([]float64, n.inputs), time.Now()
	res, err := solver.Solve(ctx, solver.Problem{
		Batch:   newAttack(n).batch,
		Samples: samples,
		X0:      start,
		XSet:    solver.Box(slices.Repeat([]float64{-reach}, n.inputs), slices.Repeat([]float64{reach}, n.inputs)),
		Y0:      slices.Repeat([]float64{1.0 / classes}, classes),
		YSet:    solver.Simplex(),
		Concave: true,
	}, o)
	if err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	fmt.Fprintf(out, "accuracy %.1f%% before, %.1f%% after\n", 100*n.accuracy(start), 100*n.accuracy(res.X))
	fmt.Fprintf(out, "%d queries of a network with %d inputs, %.0f queries a second\n",
		res.Queries, n.inputs, float64(res.Queries)/time.Since(began).Seconds())
	return nil
}

func main() {
	path := flag.String("network", "", "attack the network in this `file`: as little-endian float32, W1 (D×128), b1, W2 (128×10), b2,\n"+
		"and 200 images, whose classes count from 0 to 9 over and over")
	o := solver.Options{}
	flag.Int64Var(&o.MaxQueries, "queries", 1_000_000, "the budget")
	flag.IntVar(&o.Workers, "workers", runtime.GOMAXPROCS(0), "goroutines that run the network")
	flag.Parse()
	log.SetFlags(0)
	n, err := madeUp(64), error(nil)
	if *path != "" {
		n, err = load(*path)
	}
	if err == nil {
		err = run(context.Background(), os.Stdout, n, o)
	}
	if err != nil {
		log.Fatal(err)
	}
}
