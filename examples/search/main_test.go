package main

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestRecall(t *testing.T) {
	var out strings.Builder
	run(&out, 2000, 96)
	if !regexp.MustCompile(`float32.* 1\.000\nfloat16.* (1\.000|0\.99\d)\nint8.* 0\.9[5-9]\d\n`).MatchString(out.String()) {
		t.Errorf("got\n%s", &out)
	}
}

func TestBestIsTheStartOfASort(t *testing.T) {
	scores := embeddings(1, 500, 3)
	order := make([]int, len(scores))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
	if got := best(scores); !slices.Equal(got, order[:neighbours]) {
		t.Errorf("got %v, want %v", got, order[:neighbours])
	}
}
