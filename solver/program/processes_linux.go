package program

import (
	"bytes"
	"os"
	"strconv"
	"strings"
)

// listProcesses reads /proc. See proc_pid_stat(5) for the fields.
func listProcesses(mark string) (all []relative) {
	const parentField, groupField, birthField = 1, 2, 19 // counted from the state, which follows the name

	entries, _ := os.ReadDir("/proc") // without it, only the group is known
	for _, entry := range entries {
		id, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat, _ := os.ReadFile("/proc/" + entry.Name() + "/stat") // it may have ended
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) <= birthField || fields[0] == "Z" {
			continue
		}
		p := relative{id: id, birth: fields[birthField]}
		p.parent, _ = strconv.Atoi(fields[parentField])
		p.group, _ = strconv.Atoi(fields[groupField])
		environment, _ := os.ReadFile("/proc/" + entry.Name() + "/environ") // another user's is closed
		p.marked = bytes.Contains(environment, []byte(mark))
		all = append(all, p)
	}
	return all
}
