package memory

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// unlimited stands for a limit that is not set. Sums of a few do not overflow.
const unlimited = 1 << 60

// room returns the bytes that the process may still take.
func room() int64 { return roomIn(os.DirFS("/")) }

// roomIn takes the tightest of ulimit -v, ulimit -d, the control group and the
// machine. It counts no other process, so that the answer does not come and go.
func roomIn(root fs.FS) int64 {
	const kibibyte = 1024
	status, limits, machine := content(root, "proc/self/status"), content(root, "proc/self/limits"), content(root, "proc/meminfo")
	size := func(text, name string) int64 { return numberAfter(text, name, 0) * kibibyte }
	resident := groupLimit(root)
	if total := size(machine, "MemTotal:"); total > 0 {
		resident = min(resident, total)
	}
	return min(
		numberAfter(limits, "Max address space", unlimited)-size(status, "VmSize:"),
		numberAfter(limits, "Max data size", unlimited)-size(status, "VmData:"),
		resident+size(machine, "SwapTotal:")-size(status, "VmRSS:"),
	)
}

// groupLimit returns the lowest limit on memory among the control groups of the
// process and those above them.
func groupLimit(root fs.FS) int64 {
	limit := int64(unlimited)
	for line := range strings.Lines(content(root, "proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(line, ":")
		file := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller] // versions 2 and 1
		if file == "" {
			continue
		}
		for group = path.Join("/", group); ; group = path.Dir(group) {
			limit = min(limit, numberAfter(content(root, path.Join("sys/fs/cgroup", controller, group, file)), "", unlimited))
			if group == "/" {
				break
			}
		}
	}
	return limit
}

// content returns the text of a file, or nothing if it cannot be read.
func content(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name)
	return string(text)
}

// numberAfter returns the number that follows name in text, if one does.
func numberAfter(text, name string, otherwise int64) int64 {
	_, text, _ = strings.Cut(text, name)
	if words := strings.Fields(text); len(words) > 0 {
		if n, err := strconv.ParseInt(words[0], 10, 64); err == nil {
			return n
		}
	}
	return otherwise
}
