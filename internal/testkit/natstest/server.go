// Package natstest runs real NATS servers on 127.0.0.1, for tests and benchmarks.
//
// The go command builds the version that server/go.mod pins, unless
// SADDLE_NATS_SERVER names a binary to use in its place.
package natstest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// Server is a server that keeps its address and its store across restarts. It
// stops when the test ends.
type Server struct {
	// URL is its address, and Store its JetStream directory.
	URL, Store string

	t               testing.TB
	address, config string
	process         *os.Process   // nil while it is stopped
	exited          chan struct{} // closed when that process has ended
}

// New starts a server with JetStream, and with further lines of configuration.
func New(t testing.TB, config string) *Server {
	t.Helper()
	store := t.TempDir()
	s := NewCore(t, fmt.Sprintf("jetstream { store_dir: %s }\n%s", strconv.Quote(store), config))
	s.Store = store
	return s
}

// NewCore starts a server with nothing but the given lines of configuration.
func NewCore(t testing.TB, config string) *Server {
	t.Helper()
	// At first the server picks its own port, -1: one that we found free could be
	// taken by another test before the server has it.
	return start(t, "127.0.0.1:-1", config)
}

func start(t testing.TB, address, config string) *Server {
	t.Helper()
	s := &Server{t: t, config: config, address: address}
	t.Cleanup(s.Stop)
	s.Start()
	return s
}

// Start starts the server again after Stop.
func (s *Server) Start() {
	s.t.Helper()
	// A port that we have closed stays taken while a child of ours is between fork and exec.
	const tries = 5
	err := s.launch()
	for try := 1; err != nil && try < tries; try++ {
		time.Sleep(100 * time.Millisecond)
		err = s.launch()
	}
	s.must(err)
	s.URL = cmp.Or(s.URL, "nats://"+s.address)
}

// launch returns an error if the server exits before it listens.
func (s *Server) launch() error {
	s.t.Helper()
	binary, err := serverBinary()
	s.must(err)
	dir := s.t.TempDir()
	config := filepath.Join(dir, "nats.conf")
	s.must(os.WriteFile(config, fmt.Appendf(nil, "listen: %q\n%s\n", s.address, s.config), 0o600))
	var log strings.Builder
	cmd := exec.Command(binary, "--config", config, "--ports_file_dir", dir)
	cmd.Stderr, cmd.SysProcAttr = &log, endWithParent()
	s.must(cmd.Start())
	exited := make(chan struct{})
	s.process, s.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()

	var address string
	pooltest.Await(func() bool {
		select {
		case <-exited:
			return true
		default:
			address = listensAt(dir)
			return address != ""
		}
	})
	if address == "" {
		s.Stop()
		return fmt.Errorf("%s did not start at %s:\n%s", binary, s.address, &log)
	}
	s.address = address
	return nil
}

// listensAt returns the address in the file that a server writes to dir once it
// listens, or "" until then.
func listensAt(dir string) string {
	files, _ := fs.Glob(os.DirFS(dir), "*.ports")
	if len(files) == 0 {
		return ""
	}
	var ports struct{ Nats []string }
	text, err := os.ReadFile(filepath.Join(dir, files[0]))
	if err != nil || json.Unmarshal(text, &ports) != nil || len(ports.Nats) == 0 {
		return ""
	}
	_, address, _ := strings.Cut(ports.Nats[0], "://")
	return address
}

// Stop kills the server.
func (s *Server) Stop() { s.End(os.Kill) }

// End sends the server a signal, and waits for it to exit.
func (s *Server) End(signal os.Signal) {
	if s.process != nil {
		_ = s.process.Signal(signal) // it may have exited
		<-s.exited
		s.process = nil
	}
}

// Pause freezes the server, with its connections open, until resume is called. It
// skips the test where there is no such signal.
func (s *Server) Pause() (resume func()) {
	s.t.Helper()
	if pauseSignal == nil {
		s.t.Skip("this system cannot pause a process")
	}
	s.must(s.process.Signal(pauseSignal))
	return func() { s.must(s.process.Signal(resumeSignal)) }
}

func (s *Server) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// Connect returns a connection that outlasts restarts, and ends with the test.
func (s *Server) Connect(opts ...nats.Option) *nats.Conn {
	s.t.Helper()
	opts = append([]nats.Option{nats.MaxReconnects(-1), nats.ReconnectWait(50 * time.Millisecond), nats.Timeout(30 * time.Second)}, opts...)
	conn, err := nats.Connect(s.URL, opts...)
	s.must(err)
	s.t.Cleanup(conn.Close)
	return conn
}

func (s *Server) jetStream() jetstream.JetStream {
	s.t.Helper()
	js, err := jetstream.New(s.Connect())
	s.must(err)
	return js
}

// Leftovers returns the numbers of streams and of stored messages.
func (s *Server) Leftovers() (streams int, messages uint64) {
	s.t.Helper()
	js := s.jetStream()
	defer js.Conn().Close()
	list := js.ListStreams(s.t.Context())
	for info := range list.Info() {
		streams++
		messages += info.State.Msgs
	}
	s.must(list.Err())
	return streams, messages
}
