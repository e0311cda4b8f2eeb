//go:build unix

package program

// relative is a process, as the system lists it.
type relative struct {
	id, parent, group int
	// birth tells it from a later process with the same id.
	birth string
	// marked is whether its environment has the mark of the copy.
	marked bool
}

// strays returns the processes that a copy has started, and that have left its process group, as the ranks
// of mpirun and the command of timeout do. They are those with its mark, those that were known, and all
// that descend from these or from the group.
func strays(all, known []relative, group int) (found []relative) {
	ours, births := map[int]bool{}, map[int]string{}
	for _, p := range known {
		births[p.id] = p.birth
	}
	for grew := true; grew; {
		grew = false
		for _, p := range all {
			birth, was := births[p.id]
			if belongs := p.group == group || p.marked || ours[p.parent] || was && birth == p.birth; ours[p.id] || !belongs {
				continue
			}
			if ours[p.id], grew = true, true; p.group != group {
				found = append(found, p)
			}
		}
	}
	return found
}
