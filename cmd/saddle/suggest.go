package main

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// suggest returns the end of a sentence that offers the known word nearest to a wrong one, or "" if none is near.
func suggest(wrong string, known []string) string {
	const longest = 40
	wrong = strings.ToLower(wrong[:min(len(wrong), longest)])
	nearest, least := "", len(wrong)/3+2
	for _, word := range known {
		if distance := levenshtein.ComputeDistance(wrong, strings.ToLower(word)); distance < min(least, len(word)) {
			nearest, least = word, distance
		}
	}
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %s?", nearest)
}
