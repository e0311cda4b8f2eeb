//go:build unix && !linux

package program

import (
	"os/exec"
	"strconv"
	"strings"
)

// listProcesses asks ps, which shows no marks.
func listProcesses(string) (all []relative) {
	table, _ := exec.Command("/bin/ps", "-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid=", "-o", "lstart=").Output() // without it, only the group is known
	for line := range strings.Lines(string(table)) {
		if fields := strings.Fields(line); len(fields) > 3 {
			p := relative{birth: strings.Join(fields[3:], " ")}
			p.id, _ = strconv.Atoi(fields[0])
			p.parent, _ = strconv.Atoi(fields[1])
			p.group, _ = strconv.Atoi(fields[2])
			all = append(all, p)
		}
	}
	return all
}
