package onwindows

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/windows"
)

func TestInfo(t *testing.T) { newDesk(t).start("info").ends(0, "windows/", "backend") }

const table = "hours,failed\r\n100,no\r\n250,no\r\n300,no\r\n800,yes\r\n950,yes\r\n990,yes\r\n"

func TestTrainAndPredict(t *testing.T) {
	d := newDesk(t)
	d.write("data/pumps.csv", table)
	d.start("train", `data\pumps.csv`, "--model", "m.json", "--plot", "p.png", "--trace", "t.csv").ends(0, "converged")
	if got := d.start("predict", `data\pumps.csv`, "--model", d.path("m.json")).ends(0).stdout.String(); got != "no\nno\nno\nyes\nyes\nyes\n" {
		t.Errorf("the labels are %q", got)
	}
	if !strings.HasPrefix(d.read("p.png"), "\x89PNG") || !strings.HasPrefix(d.read("t.csv"), "queries,") {
		t.Error("the plot or the trace is missing")
	}
}

func TestLiveProgram(t *testing.T) {
	d := newDesk(t)
	d.start(d.solveLive("--workers 2")...).ends(0).foundSaddlePoint()
}

const deckFlags = "--x-names a,b --y-names load --x0 1,2 --y0 0 --concave --tolerance 1e-3 --json"

func TestTemplate(t *testing.T) {
	d := newDesk(t)
	d.write("deck.txt", deck)
	d.start(append(strings.Fields("solve "+deckFlags), "--template", "deck.txt", "--match", `cost = (\S+)`, "--", d.self, "deck", "deck.txt")...).
		ends(0).foundSaddlePoint()
}

// allEnd checks that the processes that getStuck listed come to an end.
func (d desk) allEnd(list string) {
	d.t.Helper()
	d.awaitFile(list)
	for word := range strings.FieldsSeq(d.read(list)) {
		pid, err := strconv.Atoi(word)
		d.must(err)
		process, err := windows.OpenProcess(windows.SYNCHRONIZE, false, uint32(pid))
		if err != nil {
			continue // it is gone
		}
		if event, _ := windows.WaitForSingleObject(process, 10_000); event != windows.WAIT_OBJECT_0 {
			d.t.Errorf("process %d lives on", pid)
		}
		d.must(windows.CloseHandle(process))
	}
}

func TestTimeoutEndsAProgramAndItsChild(t *testing.T) {
	d := newDesk(t)
	d.start("solve", "--x0", "1", "--workers", "1", "--timeout", "4s", "--restarts", "0", "--stop-on-failure", "--", d.self, "stuck", d.path("pids")).ends(1, "4s")
	d.allEnd("pids")
}

func TestKillEndsAProgramAndItsChild(t *testing.T) {
	d := newDesk(t)
	r := d.start("solve", "--x0", "1", "--workers", "1", "--", d.self, "stuck", d.path("pids"))
	d.awaitFile("pids")
	r.kill()
	d.allEnd("pids")
}

func TestCheckpointResumesAfterAKill(t *testing.T) {
	d := newDesk(t)
	const train = "train --preset paper --json --max-queries "
	uncut := d.start(strings.Fields(train + "400000")...).ends(0)
	d.start(strings.Fields(train + "100000 --checkpoint train.ckpt")...).ends(0)
	if resumed := d.start(strings.Fields(train+"400000 --checkpoint train.ckpt")...).ends(0, "resuming"); resumed.stdout.String() != uncut.stdout.String() {
		t.Errorf("resumed: %s\nuncut: %s", &resumed.stdout, &uncut.stdout)
	}

	args := d.solveLive("--workers 1 --checkpoint run.ckpt --checkpoint-every 200ms", "60ms")
	first := d.start(args...)
	d.awaitFile("run.ckpt")
	d.start(args...).ends(1, "in use by another run")
	first.kill()
	d.start(args...).ends(0, "resuming").foundSaddlePoint()
}

func TestHistoryIsReused(t *testing.T) {
	d := newDesk(t)
	first := d.start(d.solveLive("--history h.csv")...).ends(0).foundSaddlePoint()
	rows := d.read("h.csv")
	if again := d.start(d.solveLive("--history h.csv")...).ends(0); again.stdout.String() != first.stdout.String() || d.read("h.csv") != rows {
		t.Errorf("the second run paid for queries, or ended elsewhere: %s%s", &again.stdout, &again.stderr)
	}
}

func TestRenameOntoAnOpenFile(t *testing.T) {
	d := newDesk(t)
	d.write("pumps.csv", table)
	d.write("m.json", "old")
	reader, err := os.Open(d.path("m.json"))
	d.must(err)
	defer reader.Close()

	d.start("train", "pumps.csv", "--model", "m.json").ends(1, "another program", "m.json.saddle-new")
	d.start("predict", "pumps.csv", "--model", "m.json.saddle-new").ends(0, "yes")
	if d.read("m.json") != "old" {
		t.Error("the open file has changed")
	}

	r := d.start("train", "pumps.csv", "--model", "m.json")
	d.await("the new model", func() bool {
		waiting, _ := filepath.Glob(d.path(".m.json.*.tmp"))
		info, err := os.Stat(strings.Join(waiting, ""))
		return err == nil && info.Size() > 0
	})
	time.Sleep(500 * time.Millisecond)
	d.must(reader.Close())
	r.ends(0, "wrote the model")
	if _, err := os.Stat(d.path("m.json.saddle-new")); err == nil || !strings.Contains(d.read("m.json"), "saddle-model") {
		t.Error("the model did not take its place")
	}
}

// Some programs forbid others to write a file that they read, so that even the look before a save fails.
func TestCheckpointThatAnotherProgramLocks(t *testing.T) {
	d := newDesk(t)
	r := d.start(d.solveLive("--workers 1 --checkpoint run.ckpt --checkpoint-every 100ms", "60ms")...)
	d.awaitFile("run.ckpt")
	var handle windows.Handle
	d.await("the checkpoint to open", func() bool {
		var err error
		handle, err = windows.CreateFile(windows.StringToUTF16Ptr(d.path("run.ckpt")), windows.GENERIC_READ, windows.FILE_SHARE_READ, nil, windows.OPEN_EXISTING, 0, 0)
		return err == nil
	})
	time.Sleep(2 * time.Second)
	d.must(windows.CloseHandle(handle))
	r.ends(0).foundSaddlePoint()
}
