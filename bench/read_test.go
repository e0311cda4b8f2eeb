package bench_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/saddle/saddle/internal/classifier/dataset"
)

// censusLIBSVM has the shape of a9a: 14 indicators a row, of about 123.
func censusLIBSVM(rows int) []byte {
	random := rand.New(rand.NewPCG(1, 1))
	var text []byte
	for range rows {
		text = fmt.Appendf(text, "%+d", 2*random.IntN(2)-1)
		for group := range 14 {
			text = fmt.Appendf(text, " %d:1", 9*group+1+random.IntN(9))
		}
		text = append(text, '\n')
	}
	return text
}

// censusCSV has seven columns of numbers, seven of text, and a label.
func censusCSV(rows int) []byte {
	random := rand.New(rand.NewPCG(1, 1))
	text := []byte("a,b,c,d,e,f,g,h,i,j,k,l,m,n,label\n")
	for range rows {
		for range 7 {
			text = fmt.Appendf(text, "%.2f,kind %c,", 100*random.Float64(), 'a'+random.IntN(9))
		}
		text = fmt.Appendf(text, "%v\n", random.IntN(2) == 0)
	}
	return text
}

// BenchmarkRead reports bytes of text a second, after any decompression.
func BenchmarkRead(b *testing.B) {
	for _, c := range []struct {
		format, compression string
		rows                int
		text                func(rows int) []byte
	}{
		{"libsvm", "none", 32_560, censusLIBSVM},
		{"libsvm", "none", 325_600, censusLIBSVM},
		{"libsvm", "gzip", 32_560, censusLIBSVM},
		{"csv", "none", 3_256, censusCSV},
		{"csv", "none", 32_560, censusCSV},
	} {
		b.Run(fmt.Sprintf("format=%s/compression=%s/rows=%d", c.format, c.compression, c.rows), func(b *testing.B) {
			file := c.text(c.rows)
			b.SetBytes(int64(len(file)))
			if c.compression == "gzip" {
				file = gzipped(b, file)
			}
			b.ReportAllocs()
			for b.Loop() {
				set, err := dataset.Read(bytes.NewReader(file), "generated", dataset.Options{})
				if err != nil || len(set.Label) != c.rows {
					b.Fatalf("did not read %d rows: %v", c.rows, err)
				}
			}
		})
	}
}

func gzipped(b *testing.B, text []byte) []byte {
	var file bytes.Buffer
	w, _ := gzip.NewWriterLevel(&file, gzip.BestSpeed) // fails only for an unknown level
	if _, err := w.Write(text); err != nil {
		b.Fatal(err)
	}
	if err := w.Close(); err != nil {
		b.Fatal(err)
	}
	return file.Bytes()
}
