package program

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/saddle/saddle/internal/testkit/pooltest"
)

func TestMain(m *testing.M) {
	pooltest.Main()
	if len(os.Args) == 4 && os.Args[1] == "child" {
		child := children(os.Args[3])[os.Args[2]]
		note(os.Args[3], os.Getpid())
		fmt.Fprintln(os.Stderr, "child is up")
		child()
		os.Exit(0)
	}
	os.Exit(m.Run())
}

// note appends a process id to a file.
func note(path string, pid int) {
	f, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		panic(err)
	}
	defer f.Close()
	fmt.Fprintln(f, pid)
}

// started returns the ids in a file written by note.
func started(path string) (pids []int) {
	text, _ := os.ReadFile(path)
	for field := range strings.FieldsSeq(string(text)) {
		pid, _ := strconv.Atoi(field)
		pids = append(pids, pid)
	}
	return pids
}

// poisoned exits as soon as it has read sample 77.
type poisoned struct{ io.Reader }

func (p poisoned) Read(b []byte) (int, error) {
	n, err := p.Reader.Read(b)
	if bytes.Contains(b[:n], []byte(`"sample":77}`)) {
		os.Exit(4)
	}
	return n, err
}

// simulate reads a query from a deck, and reports on it as a simulator would.
// Samples from 1000 up make it crash.
func simulate(deck, result string) {
	text, _ := os.ReadFile(deck)
	var q pooltest.Query
	if err := json.Unmarshal(text, &q); err != nil || q.Sample >= 1000 {
		fmt.Println("singular matrix")
		os.Exit(1)
	}
	if os.Mkdir("scratch", 0o700) != nil {
		panic("the folder is not fresh")
	}
	report := "cost = 7\r\ncost = " + strings.TrimSpace(q.Answer()) + "\r\n" + strings.Repeat("cleaning up\n", 10_000)
	if result == "" {
		fmt.Print(report)
	} else if err := os.WriteFile(result, []byte(report), 0o600); err != nil {
		panic(err)
	}
}

// children returns the programs that this binary can act as. Each copy
// notes its id in log.
func children(log string) map[string]func() {
	type query = pooltest.Query
	loop := func(handle func(n int, q query)) func() { return func() { pooltest.Loop(handle) } }
	always := func(text string) func() { return loop(func(int, query) { fmt.Print(text) }) }
	answer := func(_ int, q query) { fmt.Print(q.Answer()) }
	first := len(started(log)) == 0
	spawn := func(name string) *exec.Cmd {
		cmd := exec.Command(os.Args[0], "child", name, log)
		cmd.Stdin, cmd.Stdout = os.Stdin, os.Stdout
		return cmd
	}
	return map[string]func(){
		"good":        loop(answer),
		"two numbers": always("1 2\n"),
		"two lines":   always("1\n2\n"),
		"blank":       always("\n"),
		"words":       always("np.float64(1.5)\n"),
		"long line":   always(strings.Repeat("1", 100_000) + "\n"),
		"endless":     always(strings.Repeat("x", 100_000)),
		"no line end": always("1.5"),
		"mute":        always(""),
		"exit":        func() { os.Exit(3) },
		"one answer":  loop(func(n int, q query) { answer(n, q); os.Exit(0) }),
		"cut short":   loop(func(int, query) { fmt.Print("1.2"); os.Exit(1) }),
		"slow":        loop(func(n int, q query) { time.Sleep(time.Second); answer(n, q) }),
		"deaf": func() {
			signal.Ignore(syscall.SIGTERM)
			time.Sleep(time.Minute)
		},
		"no flush": func() {
			var held strings.Builder
			pooltest.Loop(func(_ int, q query) { held.WriteString(q.Answer()) })
			fmt.Print(held.String())
		},
		"skips": loop(func(n int, q query) {
			if n != 3 {
				answer(n, q)
			}
		}),
		"crashes": loop(func(n int, q query) {
			if n == 50 {
				panic("a sometime crash")
			}
			answer(n, q)
		}),
		"poison": loop(func(n int, q query) {
			if q.Sample == 77 {
				os.Exit(4)
			}
			answer(n, q)
		}),
		"garbles": loop(func(n int, q query) {
			if q.Sample == 77 {
				fmt.Println("no convergence")
			}
			answer(n, q)
		}),
		"sticks": loop(func(n int, q query) {
			if q.Sample == 77 {
				time.Sleep(time.Minute)
			}
			answer(n, q)
		}),
		"reads ahead": func() {
			// It sees the poison before it has answered the queries in front of it.
			pooltest.LoopOn(poisoned{os.Stdin}, answer)
		},
		"deck":         func() { simulate("deck.txt", "") },
		"deck to file": func() { simulate("deck.txt", "out.txt") },
		"first hangs": loop(func(n int, q query) {
			if first {
				time.Sleep(time.Minute)
			}
			answer(n, q)
		}),
		"hangs later": loop(func(n int, q query) {
			if first && n == 3 {
				time.Sleep(time.Minute)
			}
			answer(n, q)
		}),
		"parting words":  func() { pooltest.Loop(answer); fmt.Println("goodbye") },
		"parting number": func() { pooltest.Loop(answer); fmt.Println(12) },
		"chatty": loop(func(_ int, q query) {
			fmt.Print(strings.Repeat("step 1 2 3\n", 20_000), "50%\r", q.Answer(), "\r\n")
		}),
		"answer, then fail": func() { pooltest.Loop(answer); os.Exit(5) },
		"wrapper":           func() { _ = spawn("deaf").Run() },
		"owner":             func() { own([]string{os.Args[0], "child", "wrapper", log}) },
	}
}
