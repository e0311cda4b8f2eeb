package dataset

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestLIBSVM(t *testing.T) {
	hasRows(t, read(t, fixture(t, "small.libsvm"), Options{}),
		[]float64{1, 0.5, 0, -2, 1}, []float64{-1, 0, 1.25, 0, 3}, []float64{1, 2, 0.001, 0, 0},
		[]float64{-1, 0, 0, 1500, 1}, []float64{-1, 0, 0, 0, 0}, []float64{1, 1, 1, 1, 1})
}

func TestLIBSVMDialects(t *testing.T) {
	for _, text := range []string{
		"# head\n1 qid:90000000000000001 1:2 # was 9:9\n-1 2:3",
		"# one, two; three\n1 1:2 # a, b\n-1 2:3 # c, d\n",
		"1\t1:2\t2:0\n-1\t1:0\t2:3\n",
		"  +1.0   1:2.0e0  \n\n \n-1.0 02:+3.\n",
		"1 0:2\n-1 1:3\n",
		"1 2:0 1:2\n-1 2:3 1:-0\n",
		"\ufeff1 1:2\n\ufeff-1 2:3\n",
	} {
		hasRows(t, read(t, text, Options{}), []float64{1, 2, 0}, []float64{-1, 0, 3})
	}
}

func TestLIBSVMFaults(t *testing.T) {
	for line, cause := range map[string]string{
		"1 18000000000000000000:1": "above the limit",
		"1 2000000000:1":           "above the limit",
		"1 2:1 8":                  `"8" is not an index:value pair`,
		"1 -2:1":                   "not an index:value pair",
		"1 :1":                     "not an index:value pair",
		"1 8:":                     "not a finite number",
		"1 2:nan":                  "not a finite number",
		"1 2:inf":                  "not a finite number",
		"1 2:1e999":                "not a finite number",
		"1 2:0x10":                 "not a finite number",
		"1 1:0,5 2:1,5":            "not a finite number",
		"1 2:1 2:3":                "index 2 occurs twice",
		"1 2:1 1:1 2:0":            "index 2 occurs twice",
		"2:1 3:1":                  "no label",
		"1:0.5 1:2":                "weights on rows are not read",
		"1 0.5 1:2 2:1":            "weights on rows are not read",
		"1 cost:2 1:2":             "weights on rows are not read",
		"mon 9:30 yes":             "--format csv",
	} {
		refused(t, line, Options{}, "file: line 1", cause)
		refused(t, "-1 1:1\r\n\r\n"+line+"\r\n", Options{}, "file: line 3", cause)
	}
	refused(t, "1 1:1\n0 7:1", Options{Features: 5}, "line 2", "index 7", "--features")
	refused(t, "1 1:1\n0 2:1", Options{Label: "2"}, "--label", "LIBSVM")
	refused(t, "1\n0\n", Options{Format: LIBSVM}, "no features")
}

func TestLIBSVMWidth(t *testing.T) {
	hasRows(t, read(t, "1 1:1\n0 2:1", Options{Features: 3}), []float64{1, 1, 0, 0}, []float64{-1, 0, 1, 0})

	model := read(t, "1 1:1\n0 3:1", Options{}).Schema
	hasRows(t, read(t, "1 1:5\n2:6\n0\n", Options{Schema: &model}),
		[]float64{1, 5, 0, 0}, []float64{0, 0, 6, 0}, []float64{-1, 0, 0, 0})
	refused(t, "-1:0.5 1:2\n", Options{Schema: &model}, "weights on rows are not read")
	wider := read(t, "1 1:5 4:1 9:1\n0 3:2 4:1", Options{Schema: &model})
	hasRows(t, wider, []float64{1, 5, 0, 0}, []float64{-1, 0, 0, 2})
	contains(t, notes(wider), "warning: ignored 3 values of unknown features")
}

func TestIndexBase(t *testing.T) {
	fromZero := read(t, "1 0:1\n-1 1:1", Options{}).Schema
	hasRows(t, read(t, "1 1:1", Options{Schema: &fromZero}), []float64{1, 0, 1})

	fromOne := read(t, "1 1:1\n-1 2:1", Options{}).Schema
	refused(t, "1 0:4 1:5", Options{Schema: &fromOne}, "line 1 has index 0", "--index-base")
	hasRows(t, read(t, "1 0:4 1:5", Options{Schema: &fromOne, IndexBase: new(0)}), []float64{1, 4, 5})
	hasRows(t, read(t, "1 0:4 1:5", Options{Schema: &fromOne, IndexBase: new(1)}), []float64{1, 5, 0})
}

func TestLIBSVMRoundTrip(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		const width = 6
		var text strings.Builder
		want := make([][]float64, rapid.IntRange(2, 6).Draw(rt, "rows"))
		for i := range want {
			want[i] = make([]float64, 1+width)
			want[i][0] = float64(i%2*2 - 1)
			fmt.Fprint(&text, want[i][0])
			for _, j := range rapid.SliceOfNDistinct(rapid.IntRange(1, width), 1, width, rapid.ID).Draw(rt, "indices") {
				want[i][j] = rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64).Draw(rt, "value")
				fmt.Fprintf(&text, " %d:%v", j, want[i][j])
			}
			text.WriteString("\n")
		}
		hasRows(t, read(t, text.String(), Options{Features: width}), want...)
	})
}
