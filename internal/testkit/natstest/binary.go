package natstest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
)

// startDir is where the test began, which is somewhere in the repository.
var startDir, _ = os.Getwd()

// serverBinary returns the nats-server to run. The go command keeps the pinned
// one in its build cache.
var serverBinary = sync.OnceValues(func() (string, error) {
	if binary := os.Getenv("SADDLE_NATS_SERVER"); binary != "" {
		return binary, nil
	}
	module, err := serverModule()
	if err != nil {
		return "", err
	}
	var complaints strings.Builder
	cmd := exec.Command("go", "tool", "-n", "nats-server")
	cmd.Dir, cmd.Stderr = module, &complaints
	cmd.Env = append(cmd.Environ(), "GOWORK=off")
	path, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("building the NATS server in %s: %w\n%s", module, err, &complaints)
	}
	return strings.TrimSpace(string(path)), nil
})

func serverModule() (string, error) {
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		module := filepath.Join(dir, "internal", "testkit", "natstest", "server")
		if _, err := os.Stat(module); err == nil {
			return module, nil
		}
	}
	return "", errors.New("no NATS server to test with: run in a clone of the repository, or set SADDLE_NATS_SERVER")
}
