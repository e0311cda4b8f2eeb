// Package dataset reads the files that a classifier is trained on or applied
// to: LIBSVM, CSV and ARFF, as people really save them. What it cannot read for
// certain it refuses, with the place, the cause and the flag that settles it.
package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/saddle/saddle/solver/dro"
)

// Set is the content of a file. Unless it was read by a [Schema], it has rows
// of both classes, and every label is +1 or -1. Otherwise a row whose class is
// not known has the label 0.
type Set struct {
	dro.Data

	// Name is the file's name in messages.
	Name string

	// Line is the line of the file on which each row starts.
	Line []int

	// Groups names the groups that Group counts, if the rows are grouped. A row
	// whose class is not known is in the group -1.
	Groups []Group

	// Schema reads another file into the same features and classes.
	Schema Schema

	// Notes tells the user what was chosen or repaired, one line each.
	Notes []string

	// Revised is set if [Options.FormerLabels] would give other labels.
	Revised bool

	// LabelError is set if the file has labels that its schema does not know.
	// Its rows can then be classified, but not scored against their labels.
	LabelError error
}

// Options settles what a file leaves open. The zero value recognises all it
// can. Messages name each field by the command's flag for it.
type Options struct {
	// Schema, if not nil, is that of a training file. The file is read into its
	// features, and needs no labels.
	Schema *Schema

	Format   Format // empty: by content
	Encoding string // for a file with no byte-order mark; empty: UTF-8, else Windows-1252

	// For LIBSVM.
	Features  int  // the number of features; zero: up to the top index
	IndexBase *int // the first index; nil: 0 if it occurs, else 1
	Workers   int  // goroutines that may parse it; they change no result

	// Groups is [ByClass], or the column of a table within whose values the
	// classes are the groups. Empty means the schema's groups, if it has any.
	Groups string

	// For tables. A column is given by its name, or by its number from 1.
	Label      string
	Drop, Text []string // columns to leave out, and to take as categories
	Keep       []string // columns to use even if they hold identifiers
	Missing    []string // the words for a missing cell; nil: the schema's, or the usual ones

	// GapCategories makes the missing cells of a text column a category of their
	// own, if it has many. That suits only training with an L2 term: without one,
	// a few rows that can be told from all others are fitted alone.
	GapCategories bool

	// Legacy reads a training file as the first release did, for the sake of its
	// checkpoints: identifiers are features, and ARFF is taken for CSV.
	Legacy bool

	// FormerLabels chooses the label column and the positive class as release
	// fbd3e12 did, for the sake of its checkpoints. Legacy implies it.
	FormerLabels bool

	// For CSV.
	Header    *bool
	Skip      int  // lines above the table
	Separator byte // ' ' stands for any run of blanks
	Decimal   byte // '.' or ','

	wekaTokens bool // see [arffLine]
}

func (o Options) former() bool { return o.Legacy || o.FormerLabels }

// Load reads the file at path, or stdin if path is [Stdin].
func Load(path string, stdin io.Reader, opts Options) (*Set, error) {
	f, err := Open(path, stdin, opts.Encoding)
	if err != nil {
		return nil, err
	}
	return f.Read(opts)
}

// Read reads a file from r. Its errors begin with name.
func Read(r io.Reader, name string, opts Options) (*Set, error) {
	f, err := newFile(r, name, opts.Encoding)
	if err != nil {
		return nil, err
	}
	return f.Read(opts)
}

// Read returns the rows of the file. Its errors begin with the file's name.
func (f *File) Read(opts Options) (*Set, error) {
	s, err := f.read(opts)
	if err != nil && isARFF(f.text) {
		opts.wekaTokens = true
		if again, other := f.read(opts); other == nil || soundLines(other) > soundLines(err) {
			s, err = again, other
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	return s, nil
}

func (f *File) read(opts Options) (*Set, error) {
	s := &Set{Name: f.name}
	if f.repaired {
		s.warn("the text is not UTF-8, and was read as Windows-1252 (--encoding names another)")
	}
	return s, s.read(f.text, opts)
}

var errNoRows = errors.New("there are no rows of data")

func (s *Set) read(text string, opts Options) error {
	text, err := blankLines(text, opts.Skip)
	if err != nil {
		return err
	}
	if opts.Format == "" && !opts.Legacy && isARFF(text) {
		opts.Format = ARFF
	}
	format := cmp.Or(opts.Format, recognise(text))
	if opts.Schema != nil {
		s.Schema = *opts.Schema
		if format = cmp.Or(format, s.Schema.Format); format.family() != s.Schema.Format {
			return fmt.Errorf("this looks like %s, but the model was trained on %s (if it is not, pass --format %s)",
				format.title(), s.Schema.Format.title(), s.Schema.Format)
		}
	}
	s.Schema.Format, s.RowStart = format.family(), []int{0}

	classes := newClasses(&s.Schema, opts.Schema == nil)
	var groups *grouper
	if format == LIBSVM {
		groups, err = s.readLIBSVM(text, classes, opts)
	} else {
		groups, err = s.readTable(text, classes, opts)
	}
	switch {
	case err != nil:
		return err
	case len(s.Label) == 0:
		return errNoRows
	case s.Features == 0:
		return errors.New("there are labels but no features")
	}
	if err := classes.finish(s, opts.former()); err != nil || groups == nil {
		return err
	}
	return groups.finish(s, opts.Schema == nil)
}

// add appends a value to the row being read. Zeros are not stored.
func (s *Set) add(feature int, value float64) {
	if value != 0 {
		s.Index = append(s.Index, int32(feature))
		s.Value = append(s.Value, value)
	}
}

// endRow closes the row being read. Until classes.finish, its label is the
// number that classes.add gave.
func (s *Set) endRow(line, class int) {
	s.RowStart = append(s.RowStart, len(s.Index))
	s.Label = append(s.Label, float64(class))
	s.Line = append(s.Line, line)
}

// Row returns the features that row i holds, and their values.
func (s *Set) Row(i int) (index []int32, value []float64) {
	start, end := s.RowStart[i], s.RowStart[i+1]
	return s.Index[start:end], s.Value[start:end]
}

func (s *Set) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

func (s *Set) warn(format string, args ...any) { s.note("warning: "+format, args...) }
