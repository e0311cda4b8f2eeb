package dataset

import (
	"errors"
	"fmt"
	"strings"
)

// Format is a kind of file.
type Format string

// The formats. CSV includes tables with any other separator.
const (
	LIBSVM Format = "libsvm"
	CSV    Format = "csv"
	ARFF   Format = "arff"
)

// family returns the format that a schema records: CSV stands for any table, so
// that a model reads the same columns from either kind of file.
func (f Format) family() Format {
	if f == LIBSVM {
		return LIBSVM
	}
	return CSV
}

func (f Format) title() string { return strings.ToUpper(string(f)) }

// Schema says how a training file became features and classes. It is part of
// the model file, so a change here needs a new version of that format.
type Schema struct {
	Format Format `json:"format"`

	// Negative and Positive are the classes, as the training file spells them.
	Negative string `json:"negative"`
	Positive string `json:"positive"`

	// Features is the number of features.
	Features int `json:"features"`

	// IndexBase is the LIBSVM index of the first feature.
	IndexBase int `json:"index_base"`

	// Columns lists every column of a table. Features follow their order.
	Columns []Column `json:"columns,omitempty"`

	// Missing, if not nil, replaces the usual words for a missing cell.
	Missing missingWords `json:"missing,omitzero"`

	// Groups, if not nil, says how the rows were grouped.
	Groups *Grouping `json:"groups,omitempty"`
}

// Grouping says which rows form a group.
type Grouping struct {
	// Column counts from 1 in [Schema.Columns]. The groups are the classes within
	// each of its values or, if it is zero, the classes.
	Column int `json:"column,omitempty"`
}

// Role is what a CSV column is used for.
type Role string

// The roles of a column.
const (
	RoleNumber  Role = "number" // one feature
	RoleText    Role = "text"   // one indicator feature for each category
	RoleLabel   Role = "label"
	RoleIgnored Role = "ignored"
)

// Column is one column of a CSV file.
type Column struct {
	// Name is empty if no header names the column.
	Name string `json:"name,omitempty"`
	Role Role   `json:"role"`

	// Mean stands in for a missing number.
	Mean float64 `json:"mean,omitempty"`

	// Categories are the values of a text column, in lower case and sorted. An
	// empty one, in front, is the category of the missing cells.
	Categories []string `json:"categories,omitempty"`

	// Shares stand in for the indicators of a missing or unknown category. They
	// are left out if they are what equally frequent categories would give.
	Shares []float64 `json:"shares,omitempty"`
}

const gapCategory = ""

// HasGapCategory reports whether missing cells are a category of the column.
func (c *Column) HasGapCategory() bool {
	return len(c.Categories) > 0 && c.Categories[0] == gapCategory
}

func (c *Column) features() int {
	switch c.Role {
	case RoleNumber:
		return 1
	case RoleText:
		return len(c.Categories)
	default:
		return 0
	}
}

// FeatureRoles returns the role of the column that each feature of a table comes from.
func (s *Schema) FeatureRoles() (roles []Role) {
	for _, c := range s.Columns {
		for range c.features() {
			roles = append(roles, c.Role)
		}
	}
	return roles
}

// Class returns the spelling of the class that a score stands for.
func (s *Schema) Class(score float64) string {
	if score > 0 {
		return s.Positive
	}
	return s.Negative
}

// Check reports whether a schema from outside the program is consistent.
func (s *Schema) Check() error {
	negative, positive := s.Missing.labelKey(s.Negative), s.Missing.labelKey(s.Positive)
	switch {
	case negative == "" || positive == "" || negative == positive:
		return fmt.Errorf("%s and %s are not two classes", quote(s.Negative), quote(s.Positive))
	case s.Features < 1 || s.Features > MaxFeatures:
		return fmt.Errorf("the number of features is %d", s.Features)
	case s.IndexBase != 0 && s.IndexBase != 1:
		return fmt.Errorf("the index base is %d", s.IndexBase)
	case s.Groups != nil && (s.Groups.Column < 0 || s.Groups.Column > len(s.Columns)):
		return fmt.Errorf("the groups come from column %d of %d", s.Groups.Column, len(s.Columns))
	case s.Format == LIBSVM:
		return nil
	case s.Format != CSV:
		return fmt.Errorf("the input format %s is not known", quote(string(s.Format)))
	}
	features, labels := 0, 0
	for _, c := range s.Columns {
		features += c.features()
		if len(c.Shares) > 0 && len(c.Shares) != len(c.Categories) {
			return fmt.Errorf("the column %s has %s for %d categories", quote(c.Name), count(len(c.Shares), "share"), len(c.Categories))
		}
		switch c.Role {
		case RoleLabel:
			labels++
		case RoleNumber, RoleText, RoleIgnored:
		default:
			return fmt.Errorf("the column role %s is not known", quote(string(c.Role)))
		}
	}
	if labels != 1 {
		return errors.New("there must be one label column")
	}
	if features != s.Features {
		return fmt.Errorf("the columns give %d features, not %d", features, s.Features)
	}
	return nil
}
