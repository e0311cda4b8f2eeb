package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nkeys"

	"github.com/saddle/saddle/internal/testkit/natstest"
)

const secret = "s3cr3t"

// reach runs a solve whose budget allows no query, so that it needs no worker.
// Whatever comes of it, the secret must not show.
func reach(t *testing.T, url string, flags ...string) outcome {
	t.Helper()
	o := saddle(t, "", solveLine("--x0 1,2 --max-queries 1 --method zo-sgda --batch-x 9 --nats "+url, nil, flags...)...)
	if strings.Contains(o.stdout+o.stderr, secret) {
		t.Errorf("the secret shows in\n%s%s", o.stdout, o.stderr)
	}
	return o
}

func orPanic[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestNATSPasswordAndToken(t *testing.T) {
	url := natstest.New(t, fmt.Sprintf("authorization { user: me, password: %s }", secret)).URL
	with := func(user string) string { return strings.Replace(url, "//", "//"+user+"@", 1) }
	reach(t, url, "--user", "me", "--password", secret).want(t, exitResult)
	reach(t, with("me:"+secret)).want(t, exitResult)
	reach(t, with("you:"+secret)).want(t, exitFailure, "cannot connect", "127.0.0.1", "uthorization")
	reach(t, url, "--password", secret).want(t, exitMisuse, "--user")
	reach(t, url, "-password="+secret).want(t, exitMisuse, "-password", "two dashes")
	reach(t, url, "--creds", secret).want(t, exitFailure, "--creds")

	// These are refused before any connection is tried.
	for _, user := range []string{"me:" + secret + "/x", "me:" + secret + "%zz", secret + ",x", "me:1/" + secret} {
		f := natsFlags{urls: with(user)}
		if hosts, err := f.hosts(); err == nil || strings.Contains(err.Error(), secret) {
			t.Errorf("%s gave %q, %v", f.urls, hosts, err)
		}
	}

	tokenURL := natstest.New(t, fmt.Sprintf("authorization { token: %s }", secret)).URL
	reach(t, tokenURL, "--user", secret).want(t, exitResult)

	t.Setenv("NATS_USER", "me")
	t.Setenv("NATS_PASSWORD", secret)
	reach(t, url).want(t, exitResult)
	reach(t, url, "--help").want(t, exitResult, "NATS_PASSWORD")
}

func TestNATSKeyAndCredentials(t *testing.T) {
	user := orPanic(nkeys.CreateUser())
	url := natstest.New(t, fmt.Sprintf("authorization { users: [{nkey: %s}] }", orPanic(user.PublicKey()))).URL
	reach(t, url, "--nkey", fileWith(t, string(orPanic(user.Seed())))).want(t, exitResult)
	reach(t, url).want(t, exitFailure, "cannot connect")

	operator, system, account := orPanic(nkeys.CreateOperator()), orPanic(nkeys.CreateAccount()), orPanic(nkeys.CreateAccount())
	systemClaims, claims := jwt.NewAccountClaims(orPanic(system.PublicKey())), jwt.NewAccountClaims(orPanic(account.PublicKey()))
	// Hosted accounts have limits of this kind, for each number of replicas.
	claims.Limits.JetStreamTieredLimits["R1"] = jwt.JetStreamLimits{DiskStorage: 1 << 20, Streams: 1, Consumer: 1, MaxAckPending: 10, MaxBytesRequired: true}
	url = natstest.New(t, fmt.Sprintf("operator: %q\nsystem_account: %s\nresolver: MEMORY\nresolver_preload: {%[2]s: %q, %s: %q}",
		orPanic(jwt.NewOperatorClaims(orPanic(operator.PublicKey())).Encode(operator)),
		systemClaims.Subject, orPanic(systemClaims.Encode(operator)), claims.Subject, orPanic(claims.Encode(operator)))).URL
	creds := orPanic(jwt.FormatUserConfig(orPanic(jwt.NewUserClaims(orPanic(user.PublicKey())).Encode(account)), orPanic(user.Seed())))
	reach(t, url, "--creds", fileWith(t, string(creds))).want(t, exitResult)
	reach(t, url).want(t, exitFailure, "cannot connect")
}

func TestNATSOverTLS(t *testing.T) {
	// One self-signed certificate is the authority, the server's and the client's.
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}, IsCA: true, BasicConstraintsValid: true,
	}
	pemFile := func(kind string, der []byte) string {
		return fileWith(t, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	cert := pemFile("CERTIFICATE", orPanic(x509.CreateCertificate(rand.Reader, template, template, public, private)))
	key := pemFile("PRIVATE KEY", orPanic(x509.MarshalPKCS8PrivateKey(private)))
	url := natstest.New(t, fmt.Sprintf("tls { cert_file: %q, key_file: %q, ca_file: %[1]q, verify: true }", cert, key)).URL

	reach(t, url, "--tlsca", cert, "--tlscert", cert, "--tlskey", key).want(t, exitResult)
	reach(t, url, "--tlsca", cert).want(t, exitFailure, "cannot connect")
	reach(t, url, "--tlscert", cert, "--tlskey", key).want(t, exitFailure, "certificate")
	reach(t, url, "--tlscert", cert).want(t, exitMisuse, "go together")
}

func TestSolveStepsAroundCrashesThroughNATS(t *testing.T) {
	t.Parallel()
	// The least value, at 2, lies in the region where the program crashes.
	crashing := python(t, "-S", "-c", `
import json, sys
for line in sys.stdin:
    x = json.loads(line)["x"][0]
    if x > 1.5: sys.exit(3)
    print((x - 2) ** 2, flush=True)`)
	const problem = "--x0 0.4 --max-queries 30"
	url := natstest.New(t, "").URL
	worker := launch(t, append([]string{"worker", "--nats", url, "--workers", "2", "--"}, crashing...)...)
	remote := saddle(t, "", solveLine(problem, nil, "--nats", url)...).want(t, exitResult).stdout
	if local := saddle(t, "", solveLine(problem, crashing)...).want(t, exitResult).stdout; withoutAsked(remote) != withoutAsked(local) {
		t.Errorf("remote: %slocal:  %s", remote, local)
	}
	_ = worker.Process.Kill()
	if log := worker.wait().stderr; !strings.Contains(log, "status 3") {
		t.Errorf("the program never crashed:\n%s", log)
	}
}

func TestSolveSaysHowToStartAWorker(t *testing.T) {
	t.Parallel()
	url := natstest.New(t, "").URL
	for limit := 2 * time.Second; limit < time.Minute; limit *= 2 { // a busy machine needs longer
		o := saddle(t, "", solveLine("--x0 1 --queue wing --nats "+url, nil, "--max-time", limit.String())...)
		if strings.Contains(o.stderr, "saddle worker --nats URL --queue wing") {
			return
		}
	}
	t.Error("it did not")
}

func TestReplicasNeedACluster(t *testing.T) {
	url := natstest.New(t, "").URL
	reach(t, url, "--replicas", "1").want(t, exitResult)
	reach(t, url, "--replicas", "3").want(t, exitFailure, "need a cluster")
	reach(t, url, "--replicas", "6").want(t, exitMisuse, "1 to 5")
}
