package remote

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/relay"
	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// storedJob returns a job of version 1, packed by Python's struct module.
func storedJob(t testing.TB) []byte {
	data, err := os.ReadFile("testdata/job-v1.bin")
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestJobFormat(t *testing.T) {
	data := storedJob(t)
	j, err := decodeJob(data, nil)
	if err != nil || j.id != 7 || j.Len() != 2 {
		t.Fatalf("got %+v, %v", j, err)
	}
	point := make([]float64, 3)
	if sample := j.Point(1, point[:2], point[2:]); sample != 6 || !slices.Equal(point, []float64{3, 4, -0.5}) {
		t.Errorf("probe 1 is %v, sample %d", point, sample)
	}

	_, err = decodeJob(data[:len(data)-word], nil)
	pooltest.WantError(t, err, "damaged")
	data[0] = 3
	j, err = decodeJob(data, nil)
	pooltest.WantError(t, err, "format 3")
	if j.id != 7 {
		t.Errorf("a job of a later version has id %d, want 7", j.id)
	}
}

// TestReportFormats reads a report of each version, and writes it back.
func TestReportFormats(t *testing.T) {
	for file, want := range map[string][]string{
		"testdata/report-v1.json": {"1.5", "-2", "0.25"},
		"testdata/report-v2.json": {"worker host/ABCDEF/1: it crashed", "-2", "worker host/ABCDEF/1: the objective failed, and the cause did not fit in a message"},
	} {
		data, err := os.ReadFile(file)
		var r report
		if err = errors.Join(err, json.Unmarshal(data, &r)); err != nil {
			t.Fatal(err)
		}
		if again, _ := json.Marshal(r); !bytes.Equal(again, bytes.TrimSpace(data)) {
			t.Errorf("%s is written as %s", file, again)
		}
		list := newLedger(3)
		c, _ := newCall(list, list.done, 1<<20)
		c.cut(7, 3)
		if err := c.check(r, c.waiting[7]); err != nil {
			t.Fatal(err)
		}
		if c.settle(r, c.waiting[7]); !slices.Equal(list.entries, want) {
			t.Errorf("%s gives %q", file, list.entries)
		}
	}
}

// TestFormatsOfNamedOutputs takes a stored job through a worker's pool, and a stored report to its run.
func TestFormatsOfNamedOutputs(t *testing.T) {
	stored, jobErr := os.ReadFile("testdata/job-v2.bin")
	j, decodeErr := decodeJob(stored, nil)
	data, reportErr := os.ReadFile("testdata/report-v3.json")
	var r report
	if err := errors.Join(jobErr, decodeErr, reportErr, json.Unmarshal(data, &r)); err != nil {
		t.Fatal(err)
	}
	var got []string
	request := j.request()
	request.Answer = func(i int, outputs []float64) { got = append(got, fmt.Sprint(i, outputs)) }
	request.Fail = func(i int, cause error) { got = append(got, fmt.Sprint(i, " ", cause)) }
	if word, _ := request.Legend.Spell(1, 4); word != "brass" || !slices.Equal(request.Legend.Names, []string{"N", "metal", "u"}) {
		t.Errorf("the legend is %+v", request.Legend)
	}
	if !bytes.Equal(newEnvelope(request, 1<<20).encode(7, request, 0, 2), stored) {
		t.Error("the job is written otherwise")
	}
	evaluate := func(x, y []float64, _ uint64, out []float64) error {
		out[0], out[1], out[2] = y[0], 9, x[1]
		return nil
	}
	if err := request.Send(t.Context(), Outputs([]string{"power", "spare", "gain"}, evaluate)); err != nil {
		t.Fatal(err)
	}
	c := &call{list: request, waiting: map[uint64]*ticket{}}
	c.cut(7, 2)
	if err := c.check(r, c.waiting[7]); err != nil {
		t.Fatal(err)
	}
	c.settle(r, c.waiting[7])
	if want := []string{"0 [2 0.5]", "1 [4 -0.5]", "0 worker host/ABCDEF/1: it crashed", "1 [20.5 -3]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	pooltest.WantError(t, request.Send(t.Context(), Outputs([]string{"gain"}, evaluate)), `no output "power"`)
	pooltest.WantError(t, request.Send(t.Context(), Func(pooltest.F)), "the outputs gain, power")
}

func TestReportFitsThePayload(t *testing.T) {
	for payload := int64(400); payload < 5000; payload += 97 {
		most, _ := envelope{}.capacity(relay.Request{List: pooltest.List{}}, payload)
		for _, n := range []int{1, (most + 1) / 2, most} {
			for _, text := range []string{"", "a", strings.Repeat("a", 999), strings.Repeat("<é\xff", 99)} {
				r := report{
					Version: tolerantReport, Job: math.MaxUint64, Worker: strings.Repeat("w", 80), Key: strings.Repeat("k", 16),
					Values: make([]byte, n*word), Nanos: math.MaxInt64,
				}
				r.setFailures(slices.Repeat([]error{errors.New(text)}, n), payload)
				if data, _ := json.Marshal(r); int64(len(data)) > payload {
					t.Fatalf("%d failures of %.9q take %d bytes of %d", n, text, len(data), payload)
				}
			}
		}
	}
}

func FuzzDecodeJob(f *testing.F) {
	data := storedJob(f)
	for n := range len(data) + 1 {
		f.Add(data[:n])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		j, err := decodeJob(data, nil)
		if err != nil {
			return
		}
		again, err := decodeJob(newEnvelope(j.request(), 1<<20).encode(j.id, j.request(), 0, j.Len()), nil)
		if err != nil || again.id != j.id || again.nx != j.nx || !bytes.Equal(again.probes, j.probes) || !slices.Equal(again.preface.Outputs, j.preface.Outputs) {
			t.Errorf("%x does not survive decoding and encoding", data)
		}
	})
}

func TestJobSize(t *testing.T) {
	for _, c := range []struct {
		name                       string
		pace                       time.Duration
		workers, total, left, want int
	}{
		{"unknown pace", 0, 4, 1000, 1000, 1},
		{"slow", time.Minute, 4, 1000, 1000, 1},
		{"bounded by time", 10 * time.Millisecond, 4, 1000, 1000, 10},
		{"shrinks at the end", 10 * time.Millisecond, 4, 1000, 20, 5},
		{"fast, an even share", time.Microsecond, 4, 100, 50, 25},
		{"never past the end", time.Microsecond, 4, 100, 3, 3},
	} {
		roster := roster{pace: c.pace}
		for i := range c.workers {
			roster.saw(string(rune('a'+i)), time.Now())
		}
		if got := roster.jobSize(c.total, c.left); got != c.want {
			t.Errorf("%s: size %d, want %d", c.name, got, c.want)
		}
	}
}
