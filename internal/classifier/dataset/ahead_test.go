package dataset

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

func TestWorkersChangeNothingThatIsRead(t *testing.T) {
	var b strings.Builder
	for i := 0; b.Len() < 3*leastPiece/2; i++ {
		fmt.Fprintf(&b, "%d %d:1 %d:0.%d9 99:-3\n", i%2, 1+i%7, 10+i%31, i)
	}
	half := b.String()
	for middle, plain := range map[string]bool{
		"": true, "\n# a comment\n1\n": true, "0 200:1 0:2 # unsorted\n": true, "2 1:1\n": true, "? 1:1\n": true,
		"1 3:0 400:0\n": false, "1 qid:3 1:1\n": false, "# a: b\n": false, "1:1 2:1\n": false, "1 2:x\n": false, "1 2:1 2:1\n": false,
	} {
		for _, text := range []string{half + middle + half, strings.TrimSuffix(half+half+middle, "\n")} {
			want, wantErr := Read(strings.NewReader(text), "file", Options{})
			got, err := Read(strings.NewReader(text), "file", Options{Workers: 3})
			if fmt.Sprint(err) != fmt.Sprint(wantErr) || !reflect.DeepEqual(got, want) {
				t.Errorf("with %q, workers give another set, or the error %v for %v", middle, err, wantErr)
			}
			var s Set
			if err := s.reserve(len(text)/9, len(text)/4); err != nil || (s.parseAhead(text, 3) != nil) != plain {
				t.Errorf("with %q, the text is not taken for plain = %v (%v)", middle, plain, err)
			}
		}
	}
}
