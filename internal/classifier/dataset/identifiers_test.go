package dataset

import (
	"fmt"
	"strings"
	"testing"
)

const mixedCodes = "ticket,fare,lived\n40117,8,0\nK/2 5530,70,1\n40985,9,0\n51202,31,1\nZX 881,12,0\n60443,55,1\n71950,7,1\n"

// withColumn returns a table whose first column has this name and these cells.
func withColumn(name string, cells ...string) string {
	text := name + ";x;y\n"
	for i, cell := range cells {
		text += fmt.Sprintf("%s;%d;%d\n", cell, i*i%7, i%2)
	}
	return text
}

// series formats n numbers, from 1 by the given step, modulo a period.
func series(format string, n, step, period int) (cells []string) {
	for i := range n {
		cells = append(cells, fmt.Sprintf(format, 1+i*step%period))
	}
	return cells
}

func TestIdentifiersAreLeftOut(t *testing.T) {
	const long = 1 << 30
	for name, text := range map[string]string{
		"codes":                withColumn("ref", series("R%04d", 6, 1, long)...),
		"some entered twice":   withColumn("ref", series("R%04d", 40, 1, 37)...),
		"with gaps":            withColumn("ref", append(series("R%04d", 6, 1, long), "NA", "NA", "")...),
		"dates":                withColumn("day", series("%02d.02.2024", 9, 1, long)...),
		"digits, dash, letter": withColumn("account", series("10%02d-A", 9, 7, long)...),
		"check letters":        withColumn("card", "4711A", "5120K", "6003Z", "7788B", "8090M", "9001Q", "1234T"),
		"some without letters": mixedCodes,
		"row numbers":          withColumn("n", series("%d", 8, 1, long)...),
		"named id":             withColumn("id", series("%d", 9, 77, 100)...),
		"named in camel case":  withColumn("PassengerId", series("%d", 9, 77, 100)...),
		"named with a suffix":  withColumn("user_ID", series("%d", 9, 77, 100)...),
	} {
		t.Run(name, func(t *testing.T) {
			s := read(t, text, Options{})
			hasRows(t, s, dense(read(t, text, Options{Drop: []string{"1"}}))...)
			contains(t, notes(s), "left out as identifiers", "column 1 (", "--keep 1")
			for _, opts := range []Options{{Keep: []string{"1"}}, {Text: []string{"1"}}, {Legacy: true}} {
				if kept := read(t, text, opts); kept.Features == s.Features || strings.Contains(notes(kept), "left out") {
					t.Errorf("%+v gives %d features: %s", opts, kept.Features, notes(kept))
				}
			}
		})
	}
}

func TestFeaturesAreNotTakenForIdentifiers(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		want Role
	}{
		"a few words":             {withColumn("colour", "red", "green", "blue", "black", "white"), RoleText},
		"many rare categories":    {withColumn("town", series("t%d", 40, 1, 30)...), RoleText},
		"spellings of a few":      {withColumn("side", "left", "Left", "LEFT", "right", "Right", "RIGHT"), RoleText},
		"shared codes":            {withColumn("ticket", "4011", "4011", "5120", "5120", "6044", "PC 175", "CA 234"), RoleText},
		"whole measurements":      {withColumn("paid", series("%d", 20, 77, 1000)...), RoleNumber},
		"a short count":           {withColumn("dose", series("%d", 7, 1, 100)...), RoleNumber},
		"an id that recurs":       {withColumn("shop_id", series("%d", 20, 1, 4)...), RoleNumber},
		"an inner diameter in mm": {withColumn("ID", series("%d.5", 20, 3, 100)...), RoleNumber},
	} {
		if s := read(t, c.text, Options{}); s.Schema.Columns[0].Role != c.want {
			t.Errorf("%s: %s", name, notes(s))
		}
	}
	only := read(t, withColumn("ref", series("R%d", 9, 1, 100)...), Options{Drop: []string{"x"}})
	contains(t, notes(only), `warning: used although they seem to name or number the rows: column 1 ("ref")`)
	refused(t, mixedCodes, Options{Keep: []string{"1"}, Drop: []string{"ticket"}}, "both --keep and --drop")
}

// Numbers that all differ, with slips among them, must not vanish as identifiers.
func TestFaultyNumbersAreNotTakenForCodes(t *testing.T) {
	for _, slips := range [][]string{{"12O0"}, {"about 900", "Approx. 300"}, {"900 kg", "300 kg"}, {"A1", "B2", "1.5"}, {"A1", "B2", "lost", "gone"}} {
		refused(t, withColumn("hours", append(series("%d00", 9, 7, 100), slips...)...), Options{}, "is not a number")
	}
	refused(t, withColumn("mass", append(series("%d kg", 9, 7, 100), "1 t", "2 g", "3 lb", "4 oz", "5 st")...), Options{}, "a unit")
}
