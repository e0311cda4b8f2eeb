package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/perf/benchfmt"
)

// A record is written in Go's benchmark format; docs/gate.md describes it.
const (
	versionKey    = "benchgate-history"
	recordVersion = 1

	// The suffixes of a record's units. A count has a difference and no ratio,
	// since it is often 0.
	ratioSuffix, deltaSuffix = "-ratio", "-delta"
	ratioDigits, deltaDigits = 5, 12
)

// record is one run of the gate, as the history keeps it. It has no times, only
// what adjacent samples on one machine say of each other.
type record struct {
	commits [2]string
	machine string // with any flags for go test, which change the code as a processor does
	entries []*entry
}

// entry is what a record has of one metric of one benchmark.
type entry struct {
	label
	metric     metric
	accepted   bool
	iterations int
	pairs      []float64 // head / base, or for a count head - base
}

// subject is what an entry is about, and what entries are matched by.
type subject struct {
	benchmarkID
	metric
}

// record keeps the first round. Later ones are of suspects alone, and to prefer
// them would bias the sum of many records.
func (r *report) record() record {
	rec := record{commits: r.commits}
	for _, b := range r.suite.benchmarks {
		if !b.onBothSides() {
			continue
		}
		samples := r.samples[b]
		config := samples[head][0].GetConfig
		rec.machine = strings.Join(strings.Fields(fmt.Sprintf("%s/%s %s %s", config("goos"), config("goarch"), config("cpu"), strings.Join(r.options.goTest.given, " "))), " ")
		for _, m := range r.suite.metrics(samples[head]) {
			e := &entry{label: b.label, metric: m, accepted: b.accepted, iterations: b.iterations}
			before, after := m.pairs(samples)
			for i := range before {
				if m.exact {
					e.pairs = append(e.pairs, after[i]-before[i])
				} else if before[i] > 0 && after[i] > 0 {
					e.pairs = append(e.pairs, after[i]/before[i])
				}
			}
			// Fewer have no confidence interval. The history names the hole.
			if len(e.pairs) >= minSamples {
				rec.entries = append(rec.entries, e)
			}
		}
	}
	return rec
}

func (m metric) recordedUnit() string {
	if m.exact {
		return m.unit + deltaSuffix
	}
	return m.unit + ratioSuffix
}

func (r record) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s: %d\nbase: %s\ncommit: %s\n", versionKey, recordVersion, r.commits[base], r.commits[head])
	config := map[string]string{}
	configure := func(key, value string) {
		if config[key] != value {
			config[key] = value
			fmt.Fprintf(&out, "%s: %s\n", key, value)
		}
	}
	configure("machine", r.machine)
	var declared []metric
	for _, e := range r.entries {
		if !slices.Contains(declared, e.metric) {
			declared = append(declared, e.metric)
			better := "lower"
			if e.metric.higherBetter {
				better = "higher"
			}
			fmt.Fprintf(&out, "Unit %s better=%s\n", e.metric.recordedUnit(), better)
		}
	}
	for rest := r.entries; len(rest) > 0; {
		first, n := rest[0], 1
		for n < len(rest) && rest[n].label == first.label {
			n++
		}
		configure("pkg", first.pkg)
		configure("folder", first.folder)
		configure("accepted", strconv.FormatBool(first.accepted))
		out.WriteString(resultLines(rest[:n]))
		rest = rest[n:]
	}
	return out.String()
}

// resultLines writes the entries of one benchmark, with a line for each pair.
func resultLines(entries []*entry) string {
	var out strings.Builder
	for i := 0; ; i++ {
		figures := ""
		for _, e := range entries {
			digits := ratioDigits
			if e.metric.exact {
				digits = deltaDigits
			}
			if i < len(e.pairs) {
				figures += fmt.Sprintf(" %.*g %s", digits, e.pairs[i], e.metric.recordedUnit())
			}
		}
		if figures == "" {
			return out.String()
		}
		fmt.Fprintf(&out, "Benchmark%s %d%s\n", entries[0].name, entries[0].iterations, figures)
	}
}

var (
	recordStart  = regexp.MustCompile(`(?m)^` + versionKey + `: `)
	recordHeader = regexp.MustCompile(`^(\S+)\s+base: ([0-9a-f]+)\s+commit: ([0-9a-f]+)\s`)
)

// parseRecords reads a note, which has a record for each run at its commit.
func parseRecords(note string) (records []record, err error) {
	parts := recordStart.Split(note, -1)
	if strings.TrimSpace(parts[0]) != "" {
		return nil, fmt.Errorf("it does not open with %q", versionKey+":")
	}
	seen := map[string]bool{}
	for _, text := range parts[1:] {
		// Merging two notes repeats the records that both had.
		if text = strings.TrimSpace(text); seen[text] {
			continue
		}
		seen[text] = true
		r, err := parseRecord(text + "\n")
		if err != nil {
			return nil, err
		}
		records = append(records, r)
	}
	return records, nil
}

// parseRecord reads what follows versionKey.
func parseRecord(text string) (record, error) {
	version, _, _ := strings.Cut(text, "\n")
	if version = strings.TrimSpace(version); version != strconv.Itoa(recordVersion) {
		return record{}, fmt.Errorf("it has format %q, and this benchgate reads format %d: install a newer one", version, recordVersion)
	}
	header := recordHeader.FindStringSubmatch(text)
	if header == nil {
		return record{}, errors.New("it does not name its base and commit")
	}
	r := record{commits: [2]string{base: header[2], head: header[3]}}
	seen := map[subject]*entry{}
	reader := benchfmt.NewReader(strings.NewReader(text), "line")
	for reader.Scan() {
		switch line := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return r, line
		case *benchfmt.Result:
			if err := r.add(line, reader.Units(), seen); err != nil {
				return r, err
			}
		}
	}
	for _, e := range r.entries {
		if len(e.pairs) < minSamples {
			return r, fmt.Errorf("%s has %d of at least %d pairs of %s", e.name, len(e.pairs), minSamples, e.metric.unit)
		}
	}
	return r, reader.Err()
}

func (r *record) add(line *benchfmt.Result, units benchfmt.UnitMetadataMap, seen map[subject]*entry) error {
	r.machine = line.GetConfig("machine")
	l := label{benchmarkID{line.GetConfig("folder"), line.Name.String()}, line.GetConfig("pkg")}
	for _, value := range line.Values {
		m := metric{higherBetter: units.GetBetter(value.Unit) > 0}
		var isRatio bool
		if m.unit, m.exact = strings.CutSuffix(value.Unit, deltaSuffix); !m.exact {
			m.unit, isRatio = strings.CutSuffix(value.Unit, ratioSuffix)
		}
		if valid := isFinite(value.Value) && (m.exact || isRatio && value.Value > 0); !valid {
			return fmt.Errorf("%s has %g %s, which is neither a ratio nor a difference", l.name, value.Value, value.Unit)
		}
		key := subject{l.benchmarkID, m}
		if seen[key] == nil {
			seen[key] = &entry{label: l, metric: m, accepted: line.GetConfig("accepted") == "true", iterations: line.Iters}
			r.entries = append(r.entries, seen[key])
		}
		seen[key].pairs = append(seen[key].pairs, value.Value)
	}
	return nil
}

// worsening returns the entry's median and its margin, on the scale on which
// the changes of several commits add up: the logarithm of the ratio of costs,
// or the difference of counts.
func (e *entry) worsening() estimate {
	values := make([]float64, len(e.pairs))
	for i, pair := range e.pairs {
		if !e.metric.exact {
			pair = math.Log(pair)
		}
		values[i] = e.metric.worsening(0, pair)
	}
	s := summarise(values)
	return estimate{value: s.Center, margin: max(s.Hi-s.Center, s.Center-s.Lo)}
}
