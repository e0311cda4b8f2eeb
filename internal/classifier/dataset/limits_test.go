package dataset

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// pour writes the block to g until it is refused.
func pour(g *guard, block string) error {
	for p := []byte(strings.Repeat(block, chunk/len(block))); ; {
		if _, err := g.Write(p); err != nil {
			return err
		}
	}
}

func TestGuard(t *testing.T) {
	for cause, c := range map[string]struct {
		guard guard
		block string
		limit int64
	}{
		"line 3 is longer than the limit of 64 MiB": {guard{lines: 2, length: maxLine - 3*chunk}, "1", 3 * chunk},
		"200 times its size":                        {guard{size: freeText - 3*chunk, source: &counter{n: 1 << 20}}, "1 1:1\n", freeText},
		"larger than the limit of 4 GiB":            {guard{size: maxText - 3*chunk, source: &counter{n: 1 << 30}}, "1 1:1\r", maxText},
	} {
		c.guard.w = io.Discard
		contains(t, pour(&c.guard, c.block).Error(), cause)
		if c.guard.size <= c.limit || c.guard.size > c.limit+chunk {
			t.Errorf("%s: refused at %d bytes", cause, c.guard.size)
		}
	}
}

func TestPileKeepsItsPiecesInOrder(t *testing.T) {
	var p pile
	var want strings.Builder
	for i := range 5000 {
		fmt.Fprint(io.MultiWriter(&p, &want), i, " ")
	}
	if len(p.full) < 3 || p.String() != want.String() {
		t.Errorf("%d pieces give %.80q", len(p.full), p.String())
	}
}

func TestLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("reads hundreds of megabytes")
	}
	refused(t, strings.Repeat(toGzip(strings.Repeat("\n", 1<<20)), 5000), Options{}, "200 times its size")
	refused(t, strings.Repeat("1", maxLine+1), Options{}, "line 1 is longer")
	refused(t, "a,b\n1,2\n"+strings.Repeat(",", maxColumns), Options{}, "line 3", "columns")

	var text strings.Builder
	text.WriteString("name,y\n")
	for i := range maxCategories {
		fmt.Fprintf(&text, "n%d,%d\n", i, i%2)
	}
	if s := read(t, text.String(), Options{}); s.Features != maxCategories {
		t.Errorf("%d features", s.Features)
	}
	refused(t, text.String()+"another,1\n", Options{}, `column 1 ("name")`, "100000 categories", "--drop 1")

	path := filepath.Join(t.TempDir(), "sparse")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, maxText+1)); err != nil {
		t.Skip("no room for a sparse file:", err)
	}
	if _, err := Load(path, nil, Options{}); !errors.Is(err, errTooLarge) {
		t.Errorf("got %v", err)
	}
}
