package dataset

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/saddle/saddle/internal/classifier/memory"
)

// leastPiece is the least text that is worth a worker.
const leastPiece = 1 << 18

// piece is some whole lines of a text, and the numbers of lines and of colons
// before it.
type piece struct {
	text          string
	lines, colons int
}

// cutPieces returns about so many pieces, and then an empty one at the end.
func cutPieces(text string, count int) []piece {
	var pieces []piece
	var at piece
	for size := len(text) / count; text != ""; text = text[len(at.text):] {
		at.text = text
		if end := strings.IndexByte(text[min(size, len(text)):], '\n'); end >= 0 {
			at.text = text[:size+end+1]
		}
		pieces = append(pieces, at)
		at.lines += strings.Count(strings.TrimSuffix(at.text, "\n"), "\n") + 1
		at.colons += strings.Count(at.text, ":")
	}
	at.text = ""
	return append(pieces, at)
}

// parseAhead has several workers parse the pairs of a LIBSVM text into the room
// reserved in s, and returns the number of values up to the end of each line. That
// takes a plain text, in which each colon gives a stored value, so that each worker
// knows where to write. For any other it returns nil, and leaves all to readPairs.
func (s *Set) parseAhead(text string, workers int) (ends []int) {
	if workers = min(workers, len(text)/leastPiece); workers < 2 {
		return nil
	}
	pieces := cutPieces(text, workers)
	all := pieces[len(pieces)-1]
	if all.colons > cap(s.Index) || all.lines > cap(s.Label) || memory.Need(8*int64(all.lines)) != nil {
		return nil
	}
	ends = make([]int, all.lines)
	index, value := s.Index[:all.colons], s.Value[:all.colons]
	var unusual atomic.Bool
	var group sync.WaitGroup
	for _, p := range pieces {
		group.Go(func() {
			var row []pair
			for line := range strings.Lines(p.text) {
				data, _, _ := strings.Cut(line, "#")
				_, rest := splitLine(data)
				var err error
				row, err = parsePairs(row[:0], rest)
				plain := err == nil && len(row) == strings.Count(line, ":") && !slices.ContainsFunc(row, func(p pair) bool { return p.value == 0 })
				if !plain || unusual.Load() {
					unusual.Store(true)
					return
				}
				for _, pair := range row {
					index[p.colons], value[p.colons] = int32(pair.index), pair.value
					p.colons++
				}
				ends[p.lines] = p.colons
				p.lines++
			}
		})
	}
	if group.Wait(); unusual.Load() {
		return nil
	}
	return ends
}

// takeParsed adds the values that parseAhead left, up to an end, to the row being
// read. It appends the first and the last of them to row.
func (s *Set) takeParsed(row []pair, end int) []pair {
	start := len(s.Index)
	if s.Index, s.Value = s.Index[:end], s.Value[:end]; start == end {
		return row
	}
	return append(row, pair{int(s.Index[start]), s.Value[start]}, pair{int(s.Index[end-1]), s.Value[end-1]})
}
