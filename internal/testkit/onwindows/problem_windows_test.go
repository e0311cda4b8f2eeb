package onwindows

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// The worst cost at the best design is 2, at a load of 1. It is 2·load − load² + 1
// there, and so over 1.75 for the sixth of the loads that lie between 0.5 and 1.5.
const problem = `version = 1
command = ['SELF', 'deck', 'files\case\input\deck.txt']
template = 'files\case'
history = 'h.csv'
minimize = "cost"

[x]
a = { start = 1 }
b = { start = 2 }

[y]
load = { start = 0, bounds = [-4, 2] }
`

func TestProblemFileAndAnalysis(t *testing.T) {
	d := newDesk(t)
	d.write("job/files/case/input/deck.txt", deck)
	d.write("job/p.toml", strings.NewReplacer("SELF", d.self, "\n", "\r\n").Replace(problem))
	d.start("solve", `job\p.toml`, "--json", "--result", "design.json").ends(0).foundSaddlePoint()
	if !strings.Contains(d.read("job/h.csv"), "cost") {
		t.Error("the history is not beside the problem file")
	}

	r := d.start("analyze", `job\p.toml`, "--design", "design.json", "--require", "cost<=1.75", "--yield", "100", "--check", "--json").ends(1)
	var analysis struct {
		Outputs []struct{ Nominal, Worst float64 }
		Yield   struct{ Estimate float64 }
	}
	d.must(json.Unmarshal([]byte(r.stdout.String()), &analysis))
	if cost := analysis.Outputs[0]; math.Abs(cost.Nominal-1) > 0.02 || math.Abs(cost.Worst-2) > 0.02 || math.Abs(analysis.Yield.Estimate-0.83) > 0.12 {
		t.Errorf("got %s", &r.stdout)
	}
}

func TestBatchFileAsProgram(t *testing.T) {
	d := newDesk(t)
	d.write("deck.txt", deck)
	d.write("run.bat", "@echo off\r\n\""+d.self+"\" deck deck.txt > out.txt\r\n")
	d.start(append(strings.Fields("solve "+deckFlags), "--template", "deck.txt", "--output-file", "out.txt", "--match", `cost = (\S+)`, "--", "cmd", "/c", "run.bat")...).
		ends(0).foundSaddlePoint()
}
