package memory

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestRoomIsUnderTheTightestLimit(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"machine":   {map[string]string{"proc/meminfo": "MemTotal: 900 kB\nSwapTotal: 50 kB\n"}, 940 << 10},
		"ulimit -v": {map[string]string{"proc/self/limits": "Max data size unlimited unlimited bytes\nMax address space 512000 unlimited bytes\n"}, 200 << 10},
		"ulimit -d": {map[string]string{"proc/self/limits": "Max data size 512000 unlimited bytes\nMax address space unlimited unlimited bytes\n"}, 480 << 10},
		"a parent group": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "102400\n",
		}, 90 << 10},
		"a container of version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu,cpuacct:/x\n4:memory:/docker/x\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "204800\n",
		}, 190 << 10},
		"nothing known": {nil, unlimited - 300<<10},
	} {
		root := fstest.MapFS{"proc/self/status": {Data: []byte("VmSize:\t 300 kB\nVmRSS:\t 10 kB\nVmData:\t 20 kB\n")}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := roomIn(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestNeed(t *testing.T) {
	if err := Need(2 * trifle); err != nil {
		t.Error(err)
	}
	if err := Need(1 << 50); err == nil || !strings.Contains(err.Error(), "not enough memory") {
		t.Errorf("a petabyte gave %v", err)
	}
}
