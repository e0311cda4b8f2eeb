package pooltest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"time"
)

// F is a smooth objective, convex in x and strongly concave in y, in which every
// coordinate and the sample matter.
func F(x, y []float64, sample uint64) float64 {
	var sum float64
	for i, v := range x {
		d := v - float64(i+1) - float64(float64(sample%7)/8)
		sum += math.Sqrt(math.FMA(d, d, 1))
	}
	for j, v := range y {
		sum = math.FMA(v, x[j%len(x)]-v, sum)
	}
	return sum
}

// Query is one line of a program's input.
type Query struct {
	X, Y   []float64
	Sample uint64
}

// Answer returns the line that holds F at the query.
func (q Query) Answer() string {
	return strconv.FormatFloat(F(q.X, q.Y, q.Sample), 'g', -1, 64) + "\n"
}

// Loop calls handle with each query on standard input, and its number from 1.
func Loop(handle func(n int, q Query)) { LoopOn(os.Stdin, handle) }

// LoopOn is Loop for the queries of any reader.
func LoopOn(r io.Reader, handle func(n int, q Query)) {
	in := bufio.NewScanner(r)
	in.Buffer(nil, 1<<26)
	for n := 1; in.Scan(); n++ {
		var q Query
		must(json.Unmarshal(in.Bytes(), &q))
		handle(n, q)
	}
	must(in.Err())
}

const objectiveArg = "pooltest-objective"

// Command returns the command line of a program that computes F after a delay.
// It is the test binary itself, whose TestMain or init must call [Main]. If tally
// is not empty, the program adds a byte to that file as it begins each query.
func Command(delay time.Duration, tally string) []string {
	return Self(objectiveArg, delay.String(), tally)
}

// Self returns a command line that runs this test binary.
func Self(args ...string) []string {
	self, err := os.Executable()
	must(err)
	return append([]string{self}, args...)
}

// Tally returns the number of queries in a file named to [Command].
func Tally(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// Main acts as the program, and exits, if this process came from [Command].
func Main() {
	if len(os.Args) != 4 || os.Args[1] != objectiveArg {
		// Otherwise the race detector holds every child for a second as it exits.
		must(os.Setenv("GORACE", os.Getenv("GORACE")+" atexit_sleep_ms=0"))
		return
	}
	delay, err := time.ParseDuration(os.Args[2])
	must(err)
	tally := io.Discard
	if path := os.Args[3]; path != "" {
		tally, err = os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
		must(err)
	}
	Loop(func(_ int, q Query) {
		fmt.Fprint(tally, ".")
		time.Sleep(delay)
		fmt.Print(q.Answer())
	})
	os.Exit(0)
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
