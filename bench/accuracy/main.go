// Command accuracy counts the queries that the auto method needs on problems
// with known answers, beside its alternatives, and prints Markdown tables.
//
//	go run ./bench/accuracy smooth   # smooth problems, concave in y
//	go run ./bench/accuracy sampled  # large sums and streams
//	go run ./bench/accuracy worst    # worst cases that compete
//	go run ./bench/accuracy rough    # kinks, ripples, noise and rounding
//	go run ./bench/accuracy early    # the first queries on large problems
//	go run ./bench/accuracy attack   # attacks on networks, beside NES and zo-vrgda
//	go run ./bench/accuracy float32  # the attack on a network in float32
//	go run ./bench/accuracy long     # worst cases that compete in a long x or y
//	go run ./bench/accuracy growth   # time and memory for many scenarios or starts
//	go run ./bench/accuracy outputs  # several outputs, and requirements
//	go run ./bench/accuracy budgets  # runs that a small budget ends
//	go run ./bench/accuracy listed   # problems with listed values
//
// Each command lists its flags with -h.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle/saddle/solver"
)

// commands maps each command to a function that declares its flags, and returns
// what to run once they are parsed.
var commands = map[string]func(*flag.FlagSet) func() error{
	"smooth":  smoothCommand,
	"sampled": sampledCommand,
	"worst":   worstCommand,
	"rough":   roughCommand,
	"early":   earlyCommand,
	"attack":  attackCommand,
	"float32": float32Command,
	"long":    longCommand,
	"growth":  growthCommand,
	"outputs": outputsCommand,
	"budgets": budgetsCommand,
	"listed":  listedCommand,
}

func main() {
	if len(os.Args) < 2 || commands[os.Args[1]] == nil {
		fmt.Fprintf(os.Stderr, "usage: accuracy %s [flags]\n", strings.Join(slices.Sorted(maps.Keys(commands)), "|"))
		os.Exit(2)
	}
	flags := flag.NewFlagSet(os.Args[1], flag.ExitOnError)
	run := commands[os.Args[1]](flags)
	err := flags.Parse(os.Args[2:])
	if err == nil && flags.NArg() > 0 {
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	if err == nil {
		err = run()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "accuracy:", err)
		os.Exit(1)
	}
}

// pickFlag declares the flag that picks problems by name.
func pickFlag(flags *flag.FlagSet) *regexp.Regexp {
	pick := new(regexp.Regexp)
	flags.TextVar(pick, "run", regexp.MustCompile(""), "run only the problems whose names match this `regexp`")
	return pick
}

// header starts a table whose first column is text, and the rest numbers.
func header(cells ...string) {
	row(cells...)
	fmt.Println("|---|" + strings.Repeat("--:|", len(cells)-1))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// never is the count of a run that misses its target.
const never = math.MaxInt64

// queriesTo returns, for each of some falling targets, the queries after which
// a run's x first has an error within it.
func queriesTo(targets []float64, errorAt func(x []float64) float64, p solver.Problem, o solver.Options) ([]int64, error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	counts, next := slices.Repeat([]int64{never}, len(targets)), 0
	o.Progress = func(at solver.Progress) {
		for e := errorAt(at.X); next < len(targets) && e <= targets[next]; next++ {
			counts[next] = at.Queries
		}
		if next == len(targets) {
			cancel()
		}
	}
	if _, err := solver.Solve(ctx, p, o); err != nil && !errors.Is(err, context.Canceled) {
		return nil, err
	}
	return counts, nil
}

// medians runs each seed, and returns the median of each count.
func medians(seeds uint64, run func(seed uint64) ([]int64, error)) ([]int64, error) {
	var columns [][]int64
	for seed := range seeds {
		counts, err := run(seed)
		if err != nil {
			return nil, err
		}
		if columns == nil {
			columns = make([][]int64, len(counts))
		}
		for i, n := range counts {
			columns[i] = append(columns[i], n)
		}
	}
	middle := make([]int64, len(columns))
	for i, column := range columns {
		middle[i] = median(column)
	}
	return middle, nil
}

// median returns the middle figure, or the upper of two.
func median[T int64 | float64](all []T) T { return slices.Sorted(slices.Values(all))[len(all)/2] }

func format(count int64) string {
	switch {
	case count == never:
		return "not reached"
	case count >= 1e6:
		return fmt.Sprintf("%.1fM", float64(count)/1e6)
	case count >= 1e5:
		return fmt.Sprintf("%.0fk", float64(count)/1e3)
	case count >= 1e3:
		return fmt.Sprintf("%.1fk", float64(count)/1e3)
	}
	return fmt.Sprint(count)
}

func countsRow(name string, counts []int64) {
	cells := []string{name}
	for _, n := range counts {
		cells = append(cells, format(n))
	}
	row(cells...)
}
