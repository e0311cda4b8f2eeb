package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func hasGroups(t *testing.T, s *Set, names string, ofRow ...int32) {
	t.Helper()
	if got := fmt.Sprint(s.Groups); got != names || !slices.Equal(s.Group, ofRow) {
		t.Errorf("got %s and %v, want %s and %v", got, s.Group, names, ofRow)
	}
}

func TestGroups(t *testing.T) {
	const text = "site,floor,y\nWest,10,yes\neast,9,no\nWEST,9.0,no\n?,10,yes\nwest,,\nwest,10,yes\n"
	for _, groups := range []string{ByClass, "Label", "y", "3"} {
		hasGroups(t, read(t, text, Options{Groups: groups}), `["no" "yes"]`, 1, 0, 0, 1, 1)
	}
	hasGroups(t, read(t, text, Options{Groups: "floor"}), `["9", "no" "10", "yes"]`, 1, 0, 0, 1, 1)
	s := read(t, text, Options{Groups: "site", Drop: []string{"site"}})
	hasGroups(t, s, `[(missing), "yes" "east", "no" "West", "no" "West", "yes"]`, 3, 1, 2, 0, 3)
	contains(t, notes(s), `these small ones`, `"West", "yes" (2 rows)`)

	known := Options{Schema: &s.Schema}
	hasGroups(t, read(t, "y,floor,site\nno,1,north\n,1,east\n", known), `["north", "no"]`, 0, -1)
	lacking := read(t, "y,floor\nno,1\n", known)
	hasGroups(t, lacking, "[]")
	contains(t, notes(lacking), `groups are not measured, since the file lacks column 1 ("site")`)
	known.Groups = "shift"
	other := read(t, "y,floor,shift\nno,1,late\n", known)
	if hasGroups(t, other, `["late", "no"]`, 0); len(other.Notes) > 0 {
		t.Error(notes(other))
	}

	sparse := read(t, "1 1:1\n0 2:1\n", Options{Groups: ByClass})
	hasGroups(t, sparse, `["0" "1"]`, 1, 0)
	hasGroups(t, read(t, "1 1:1\n2:1\n", Options{Schema: &sparse.Schema}), `["1"]`, 0, -1)
}

func TestGroupsThatAreRefused(t *testing.T) {
	refused(t, "a,y\n1,0\n2,1\n", Options{Groups: "b"}, `--groups "b" names no column`, "--groups label")
	refused(t, "a,y,\n1,0,\n2,1,\n", Options{Groups: "3"}, "column 3, which has no values")
	refused(t, "1 1:1\n0 2:1\n", Options{Groups: "1"}, "LIBSVM", "--groups label")
	refused(t, withColumn("mass", series("%d.5", 30, 1, 25)...), Options{Groups: "mass"}, `("mass") has 25 values in 30 rows`)

	many := withColumn("town", series("t%d", 3*maxGroupValues, 1, maxGroupValues+5)...)
	refused(t, many, Options{Groups: "town"}, "over 1000 values")
	schema := read(t, withColumn("town", "a", "b"), Options{Groups: "town"}).Schema
	if s := read(t, many, Options{Schema: &schema}); s.Group != nil || !strings.Contains(notes(s), "groups are not measured") {
		t.Error(notes(s))
	}
}
