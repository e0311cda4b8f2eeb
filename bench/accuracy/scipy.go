package main

import (
	"bufio"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/saddle/saddle/internal/testkit/known/published"
)

//go:embed scipy_peer.py
var scipyPeer string

// peerBudget is the most runs that a method of SciPy gets.
const peerBudget = 1000

// solveWithSciPy has a method of SciPy work on a problem without y, until it first runs a solved x.
func solveWithSciPy(python, method string, p published.Problem, seed uint64) (outcome, error) {
	peer := exec.Command(python, "-c", scipyPeer, method, fmt.Sprint(p.Start(seed)), fmt.Sprint(p.XLo), fmt.Sprint(p.XHi))
	peer.Stderr = os.Stderr
	answers, inErr := peer.StdinPipe()
	queries, outErr := peer.StdoutPipe()
	if err := errors.Join(inErr, outErr, peer.Start()); err != nil {
		return outcome{}, err
	}
	out := outcome{reached: never}
	for lines := bufio.NewScanner(queries); !out.solved && out.stopped < peerBudget && lines.Scan(); {
		var x []float64
		if json.Unmarshal(lines.Bytes(), &x) != nil {
			break // it has stepped to NaN
		}
		if out.stopped++; p.Solved(p.At(x, nil)) {
			out.solved, out.reached = true, out.stopped
		}
		f, g, h := p.Eval(x, nil)
		if _, err := fmt.Fprintf(answers, "%v;%v;%v\n", f, g, h); err != nil {
			break
		}
	}
	return out, errors.Join(answers.Close(), peer.Wait())
}
