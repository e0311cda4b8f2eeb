package objective_test

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle/saddle/solver/internal/convex"
	"github.com/saddle/saddle/solver/internal/estimate"
	"github.com/saddle/saddle/solver/internal/objective"
	"github.com/saddle/saddle/solver/internal/testkit/objectivetest"
)

// digits is x + 10y + 100·sample.
func digits(samples int) objectivetest.Problem {
	p := objectivetest.Of(1, 1, nil)
	p.F, p.Samples = func(x, y []float64, sample uint64) float64 { return x[0] + 10*y[0] + 100*float64(sample) }, samples
	return p
}

func values(t *testing.T, f *objective.Func, points ...estimate.Point) (got []float64) {
	t.Helper()
	readings, err := f.Read(points...)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range readings {
		got = append(got, r.Value)
	}
	return got
}

func TestAPointIsAskedForOnceHoweverItIsWritten(t *testing.T) {
	f, _, _ := digits(1).Open(t)
	for range 2 {
		got := values(t, f, f.At(at(1, 2)), f.At(at(2, 1)), f.At(at(1, 5)).Move(1, 2), f.At(at(7, 1)).Move(0, 2))
		if !slices.Equal(got, at(21, 12, 21, 12)) || f.Queries() != 2 {
			t.Errorf("%v after %d queries", got, f.Queries())
		}
	}
	if r, err := f.Repeat(at(1, 2)); err != nil || r.Value != 21 || f.Queries() != 3 {
		t.Errorf("a repeat gives %+v and %v, after %d queries", r, err, f.Queries())
	}
	f.Cache().Clear()
	read(t, f, at(1, 2))
	f.Cache().Unseeded = true
	if read(t, f, at(1, 2)); f.Queries() != 5 {
		t.Errorf("a cleared cache and an unseeded F leave %d queries, want 5", f.Queries())
	}
}

func TestTheCacheTellsSamplesApart(t *testing.T) {
	f, _, _ := digits(3).Open(t)
	z, part := at(1, 2), f.On(estimate.All(2))
	got := slices.Concat(values(t, part, part.At(z)), values(t, f, f.At(z)), values(t, part, part.At(z)))
	for _, sample := range []uint64{0, 2, 0} {
		f.UseOnly(sample)
		got = append(got, values(t, f, f.At(z))...)
	}
	if !slices.Equal(got, at(71, 121, 71, 21, 221, 21)) || f.Queries() != 2+3+2+1+1 {
		t.Errorf("%v after %d queries", got, f.Queries())
	}
}

func TestTheCacheIsBoundedAndKeepsWhatIsRecent(t *testing.T) {
	f, _, _ := digits(1).Open(t)
	const lists, length = 40, 1000
	for list := range lists {
		var zs [][]float64
		for k := range length {
			zs = append(zs, at(float64(list*length+k), 0))
		}
		read(t, f, zs...)
		read(t, f, zs...)
	}
	b := f.Cache()
	readings, observations := len(b.Values.Newer)+len(b.Values.Older), len(b.Highest.Newer)+len(b.Highest.Older)
	if f.Queries() != lists*length || readings > 20_000 || observations > 200 || b.HighestAt(at(lists*length-30, 0)).Z == nil {
		t.Errorf("%d queries leave %d readings and %d observations", f.Queries(), readings, observations)
	}

	const dim = 30_000
	f, _, _ = objectivetest.Of(1, dim, func(x, _ []float64) float64 { return x[0] }).Open(t)
	for k := range 10 {
		read(t, f, append(at(float64(k)), make([]float64, dim)...))
	}
	if kept := f.Cache().Highest; len(kept.Newer)+len(kept.Older) > 4 {
		t.Errorf("%d long points are kept", len(kept.Newer)+len(kept.Older))
	}
}

func TestTheWorstCaseSeenIsWithinTheSet(t *testing.T) {
	p := objectivetest.Of(1, 2, func(x, y []float64) float64 {
		if y[0] == 0.1 {
			return math.Inf(1)
		}
		return x[0] + y[0]
	})
	here := estimate.Point{Z: at(0, 0.5, 0.5)}
	for _, c := range []struct {
		name  string
		set   convex.Set
		other estimate.Point
		want  float64
	}{
		{"higher", nil, here.Move(1, 0.75), 0.75},
		{"lower", nil, here.Move(1, 0.25), 0.5},
		{"failed", nil, here.Move(1, 0.1), 0.5},
		{"at another x", nil, estimate.Point{Z: at(1, 0.75, 0)}, 0.5},
		{"a probe of x", nil, here.Move(0, 1), 0.5},
		{"marked as a probe", nil, estimate.Point{Z: at(0, 0.75, 0), Probe: true}, 0.5},
		{"in a ball", convex.Ball{Radius: 1}, here.Move(1, 0.75), 0.75},
		{"outside a ball", convex.Ball{Radius: 1}, here.Move(1, 0.9), 0.5},
		{"off a simplex", convex.Simplex{}, here.Move(1, 0.75), 0.5},
	} {
		for _, lists := range [][][]estimate.Point{{{here, c.other}}, {{c.other, here}}, {{here}, {c.other}}, {{c.other}, {here}}} {
			p.YSet = c.set
			f, _, _ := p.Open(t)
			for _, list := range lists {
				values(t, f, list...)
			}
			if s := f.Cache().HighestAt(here.Z); s.Value != c.want || !slices.Equal(s.Z, at(0, c.want, 0.5)) {
				t.Errorf("%s: the observation is %+v, want the value %v", c.name, s, c.want)
			}
		}
	}
}

func TestWithNoYTheLowestPointIsKept(t *testing.T) {
	p := objectivetest.Of(1, 0, func(x, _ []float64) float64 { return x[0] })
	p.XSet = convex.Ball{Radius: 1}
	f, _, _ := p.Open(t)
	z := f.At(at(0))
	values(t, f, z, z.Move(0, -0.5), z.Move(0, -2), z.Move(0, 0.5))
	values(t, f, z.Move(0, -0.25))
	if s := f.Cache().Lowest; s.Value != -0.5 || !slices.Equal(s.Z, at(-0.5)) {
		t.Errorf("the lowest point is %+v", s)
	}
}
