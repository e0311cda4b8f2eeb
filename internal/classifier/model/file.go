package model

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/saddle/saddle/internal/atomicfile"
	"github.com/saddle/saddle/internal/classifier/dataset"
)

const (
	format        = "saddle-model"
	newestVersion = 2
)

// file is the stored form of a model. Pointers tell an absent field from a zero.
type file struct {
	Format  string          `json:"format"`
	Version int             `json:"version"`
	Bias    *float64        `json:"bias"`
	Indices []int32         `json:"indices,omitzero"`
	Weights []float64       `json:"weights"`
	Input   *dataset.Schema `json:"input"`
}

// version returns the oldest version of the format that can hold the model. A
// model is saved in that one, so that as many readers as possible can open it.
func (m *Model) version() int {
	gaps := slices.ContainsFunc(m.Input.Columns, func(c dataset.Column) bool { return c.HasGapCategory() })
	if gaps || m.Indices != nil || m.Input.Missing != nil || m.Input.Groups != nil {
		return 2
	}
	return 1
}

// Save writes the model to path as JSON, atomically.
func (m *Model) Save(path string) error { return atomicfile.Write(path, m.write) }

func (m *Model) write(w io.Writer) error {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	if len(m.Weights) <= fewFeatures { // nobody reads more, and indenting doubles the time
		e.SetIndent("", " ")
	}
	return e.Encode(file{format, m.version(), &m.Bias, m.Indices, m.Weights, &m.Input})
}

// Load reads a model that Save wrote.
func Load(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	m, err := read(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func read(r io.Reader) (*Model, error) {
	text := bufio.NewReader(r)
	if mark, _ := text.Peek(3); string(mark) == "\ufeff" { // an editor's byte-order mark
		_, _ = text.Discard(len(mark))
	}
	var f file
	d := json.NewDecoder(text)
	err := d.Decode(&f) // past a field of the wrong type, it still fills the others
	switch {
	case f.Format == format && f.Version > newestVersion:
		return nil, fmt.Errorf("the model has version %d, and this saddle reads up to %d; use a newer one", f.Version, newestVersion)
	case err != nil && f.Format != format:
		return nil, fmt.Errorf("this is not a model file, or it is damaged: %w", err)
	case f.Format != format:
		return nil, fmt.Errorf("this is not a model file: its format is %.40q, not %q", f.Format, format)
	case err == nil:
		if _, end := d.Token(); !errors.Is(end, io.EOF) {
			err = errors.New("more text follows it")
		} else {
			err = f.check()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	return f.model(), nil
}

func (f *file) model() *Model {
	return &Model{Weights: f.Weights, Bias: *f.Bias, Indices: f.Indices, Input: *f.Input}
}

func (f *file) check() error {
	switch {
	case f.Version < 1:
		return fmt.Errorf("its version is %d", f.Version)
	case f.Bias == nil:
		return errors.New("it has no bias")
	case f.Input == nil:
		return errors.New("it has no input")
	case f.Version < f.model().version():
		return fmt.Errorf("it has fields that version %d lacks", f.Version)
	case f.Indices == nil && len(f.Weights) != f.Input.Features:
		return fmt.Errorf("it has %d weights for %d features", len(f.Weights), f.Input.Features)
	case f.Indices != nil && len(f.Weights) != len(f.Indices):
		return fmt.Errorf("it has %d weights for %d indices", len(f.Weights), len(f.Indices))
	}
	last := int32(-1)
	for _, j := range f.Indices {
		if j <= last || int(j) >= f.Input.Features {
			return fmt.Errorf("its index %d is out of order, or outside the %d features", j, f.Input.Features)
		}
		last = j
	}
	return f.Input.Check()
}
