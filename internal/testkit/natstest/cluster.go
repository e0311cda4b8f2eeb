package natstest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/saddle/saddle/internal/testkit/pooltest"
)

// Cluster is servers that share their JetStream. They stop when the test ends.
type Cluster []*Server

// NewCluster starts three servers, with further lines of configuration, and
// returns once they can hold a stream of three replicas.
func NewCluster(t testing.TB, config string) Cluster {
	t.Helper()
	c := StartCluster(t, config)
	js := c[0].jetStream()
	defer js.Conn().Close()
	trial := jetstream.StreamConfig{Name: "trial", Replicas: len(c), MaxBytes: 1024}
	created := eventually(t, func(ctx context.Context) bool {
		_, err := js.CreateStream(ctx, trial)
		return err == nil
	})
	if !created || !eventually(t, func(ctx context.Context) bool {
		err := js.DeleteStream(ctx, trial.Name)
		return err == nil || errors.Is(err, jetstream.ErrStreamNotFound)
	}) {
		t.Fatal("the cluster did not form")
	}
	return c
}

// eventually repeats a request until it succeeds. A cluster drops those that come
// during an election, so each gets little time.
func eventually(t testing.TB, request func(context.Context) bool) bool {
	return pooltest.Await(func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		return request(ctx)
	})
}

// StartCluster is like [NewCluster], but does not wait for the first election.
func StartCluster(t testing.TB, config string) Cluster {
	t.Helper()
	c := make(Cluster, 3)
	var routes, urls []string
	for i := range c {
		routes = append(routes, freeAddress(t))
		urls = append(urls, fmt.Sprintf(`"nats://%s"`, routes[i]))
	}
	name := rand.Text()
	for i := range c {
		store := t.TempDir()
		c[i] = start(t, freeAddress(t), fmt.Sprintf("server_name: n%d\njetstream { store_dir: %q }\ncluster { name: %q, listen: %q, routes: [%s] }\n%s",
			i, store, name, routes[i], strings.Join(urls, ", "), config))
		c[i].Store = store
	}
	return c
}

// A cluster's ports must be known before it starts, and stay free while a server is
// down, so they lie below those that systems hand out. Each process takes them in
// order from a place of its own.
const firstPort, portCount = 15_000, 15_000

var (
	portOffset = mathrand.Int64N(portCount)
	portsTaken atomic.Int64
)

func freeAddress(t testing.TB) string {
	t.Helper()
	const tries = 100
	for range tries {
		address := fmt.Sprint("127.0.0.1:", firstPort+(portOffset+portsTaken.Add(1))%portCount)
		if l, err := net.Listen("tcp", address); err == nil && l.Close() == nil {
			return address
		}
	}
	t.Fatal("found no free port")
	return ""
}

// URLs returns the address of every server, with commas between.
func (c Cluster) URLs() string {
	var urls []string
	for _, s := range c {
		urls = append(urls, s.URL)
	}
	return strings.Join(urls, ",")
}

// Running returns a server that has not been stopped.
func (c Cluster) Running() *Server {
	return c[slices.IndexFunc(c, func(s *Server) bool { return s.process != nil })]
}

// Leader waits until a stream has so many replicas, all up to date, and returns
// the server that leads them.
func (c Cluster) Leader(stream string, replicas int) (leader *Server) {
	s := c.Running()
	s.t.Helper()
	js := s.jetStream()
	defer js.Conn().Close()
	var state *jetstream.ClusterInfo
	settled := func(ctx context.Context) bool {
		found, err := js.Stream(ctx, stream)
		if err != nil {
			return false
		}
		state = found.CachedInfo().Cluster
		return state.Leader != "" && len(state.Replicas) == replicas-1 &&
			!slices.ContainsFunc(state.Replicas, func(p *jetstream.PeerInfo) bool { return p.Offline || !p.Current })
	}
	if !eventually(s.t, settled) {
		s.t.Fatalf("stream %s did not settle with %d replicas: %+v", stream, replicas, state)
	}
	return c[state.Leader[1]-'0']
}
