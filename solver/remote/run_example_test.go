package remote_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/saddle/saddle/internal/testkit/natstest"
)

// TestExample gives the example the server that it needs.
func TestExample(t *testing.T) {
	t.Setenv("NATS_URL", natstest.New(t, "").URL)
	out, err := os.Create(filepath.Join(t.TempDir(), "stdout"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	stdout := os.Stdout
	os.Stdout = out
	Example()
	os.Stdout = stdout
	if got, err := os.ReadFile(out.Name()); err != nil || string(got) != "[1.000] [1.000] <nil>\n" {
		t.Errorf("it printed %q (%v)", got, err)
	}
}
