package main

import (
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/natstest"
)

// The largest square within the unit circle, if each side may come out a tenth longer.
const (
	square        = "--x0 0.2,0.5 --x-bounds 0:2 --y0 0,0 --y-bounds -0.1:0.1 --maximize area --require reach<=1"
	squareOutputs = "json.dumps({'area': x[0]*x[1]*(1+y[0])*(1+y[1]), 'reach': hypot(x[0]*(1+y[0]), x[1]*(1+y[1]))})"
	largestSquare = 0.5 * 0.81 / 1.21
)

func TestOutputsOfALiveProgramHereAndThroughNATS(t *testing.T) {
	program := inLoop(t, squareOutputs)
	r := solved(t, square, program)
	wantNear(t, "the area", []float64{*r.Value}, 1e-7, largestSquare)
	area, reach := r.Outputs[0], r.Outputs[1]
	if !r.Converged || !r.Feasible || !*reach.Binding || *reach.Margin < 0 || !slices.Equal(area.Y, []float64{-0.1, -0.1}) || !slices.Equal(reach.Y, []float64{0.1, 0.1}) {
		t.Errorf("got %+v", r)
	}

	url := natstest.New(t, "").URL
	worker := launch(t, append([]string{"worker", "--nats", url, "--workers", "2", "--"}, program...)...)
	defer func() { _ = worker.Process.Kill(); worker.wait() }()
	if far := solved(t, square, nil, "--nats", url); !reflect.DeepEqual(far.Outputs, r.Outputs) || far.Queries != r.Queries {
		t.Errorf("through NATS, got %+v, want %+v", far, r)
	}
}

func TestAnInfeasibleRunNamesTheConflict(t *testing.T) {
	args := slices.Concat([]string{"solve"}, strings.Fields(square), []string{"--require", "area>=1", "--"}, inLoop(t, squareOutputs))
	saddle(t, "", args...).want(t, exitResult, "conflicts", "area >= 1", "reach <= 1")
}

func TestBadOutputsAreNamed(t *testing.T) {
	program := inLoop(t, squareOutputs)
	saddle(t, "", solveLine(square, program, "--require", "mass<=1")...).want(t, exitFailure, "mass")
	saddle(t, "", solveLine(square, program, "--require", "reach<1k")...).want(t, exitMisuse, "reach<1k")
	saddle(t, "", solveLine(square, program, "--method", "zo-vrgda")...).want(t, exitMisuse, "--require needs --method auto")
}

// The resistors are continuous here. The design is then simulated at every corner without the solver.
func TestTheAmplifierMeetsItsSpecsAtEveryCorner(t *testing.T) {
	if _, err := exec.LookPath("ngspice"); err != nil || testing.Short() {
		t.Skip("it needs ngspice, and starts that some hundred times")
	}
	const flags = `--x-names R1,R2,RC,RE,RF --x0 1e5,2.2e4,4.7e3,220,1e3 --x-log R1,R2,RC,RE,RF
		--x-bounds 1e4:2e6,3e3:1e6,500:5e4,10:2e3,50:2e4
		--y-names d1,d2,dC,dE,dF,BF,T,VCC --y0 0,0,0,0,0,400,27,12
		--y-bounds -0.05:0.05,-0.05:0.05,-0.05:0.05,-0.05:0.05,-0.05:0.05,200:600,-40:85,11.4:12.6
		--minimize power --require gain>=20 --require droop<=3 --require up>=2 --require down>=2 --require zin>=10000
		--template ../../examples/amplifier/amplifier.cir`
	r := solved(t, flags, []string{"ngspice", "-b", "amplifier.cir"})
	// SciPy's SLSQP, given the corners, finds 5.60143.
	if wantNear(t, "the power", []float64{*r.Value}, 1e-5, 5.60143); !r.Converged || !r.Feasible {
		t.Fatalf("got %+v", r)
	}

	words := strings.Fields(flags)
	ranges := strings.Split(words[slices.Index(words, "--y-bounds")+1], ",")
	netlist, printed := contentOf(t, filepath.FromSlash("../../examples/amplifier/amplifier.cir")), regexp.MustCompile(`(?m)^(\w+) = (\S+)`)
	for i, name := range r.XNames {
		netlist = strings.ReplaceAll(netlist, "{{"+name+"}}", strconv.FormatFloat(r.X[i], 'g', -1, 64))
	}
	for corner := range 1 << len(ranges) {
		filled := netlist
		for i, name := range r.YNames {
			filled = strings.ReplaceAll(filled, "{{"+name+"}}", strings.Split(ranges[i], ":")[corner>>i&1])
		}
		got := map[string]float64{}
		for _, m := range printed.FindAllSubmatch(orPanic(exec.Command("ngspice", "-b", fileWith(t, filled)).Output()), -1) {
			got[string(m[1])] = orPanic(strconv.ParseFloat(string(m[2]), 64))
		}
		if got["power"] > *r.Value+1e-9 || got["gain"] < 20 || got["droop"] > 3 || got["up"] < 2 || got["down"] < 2 || got["zin"] < 1e4 {
			t.Errorf("corner %08b has %v", corner, got)
		}
	}
}
