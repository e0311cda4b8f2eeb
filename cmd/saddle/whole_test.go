package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testkit/publicdata"
)

// TestWholeFiles trains with no L2 term on public data, which the project does not
// hold. The infima were computed with SciPy, from exact gradients.
func TestWholeFiles(t *testing.T) {
	for _, c := range []struct {
		train, test       string
		infimum, accuracy float64
		large             bool
	}{
		{"heart", "heart", 0.33698, 0.85, false},
		{"diabetes", "diabetes", 0.45092, 0.78, false},
		{"mushrooms", "mushrooms", 0, 1, true},
		{"a9a", "a9a.t", 0.32657, 0.845, true},
		{"w8a", "w8a", 0.04816, 0.985, true},
	} {
		t.Run(c.train, func(t *testing.T) {
			file, test := publicdata.Path(t, c.train), publicdata.Path(t, c.test)
			if c.large && testing.Short() {
				t.Skip("takes seconds")
			}
			model := filepath.Join(t.TempDir(), "model.json")
			r := trained(t, "", file, "--l2", "0", "--test", test, "--model", model)
			if !r.Converged || r.Queries > 2e8 || math.Abs(r.Phi-c.infimum) > 0.002 || r.Test.Accuracy < c.accuracy {
				t.Errorf("%+v, with accuracy %v", r, r.Test.Accuracy)
			}

			rows := strings.Split(strings.TrimSpace(contentOf(t, test)), "\n")
			o := saddle(t, "", "predict", test, "--model", model).want(t, exitResult, fmt.Sprintf("%.4f", r.Test.Accuracy))
			right := 0
			for i, label := range strings.Fields(o.stdout) {
				if strings.Fields(rows[i])[0] == label {
					right++
				}
			}
			if got := float64(right) / float64(len(rows)); got != r.Test.Accuracy {
				t.Errorf("predict gets %v of the labels right, and train reported %v", got, r.Test.Accuracy)
			}
		})
	}
}
