package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// notesRef holds the history: a git note on each commit that was measured. Notes
// travel by push and fetch, and change neither a commit nor the work tree.
const notesRef = "refs/notes/benchgate"

// commit is a commit with its records.
type commit struct {
	hash, subject string
	records       []record
}

// commits returns the commits that the arguments of "git log" select.
func (r repository) commits(ctx context.Context, selection ...string) ([]commit, error) {
	args := []string{"log", "--no-show-signature", "--no-notes", "--notes=" + notesRef, "-z", "--format=%H %s%n%N"}
	entries, err := r.list(ctx, slices.Concat(args, selection, []string{"--"})...)
	if err != nil {
		return nil, err
	}
	commits := make([]commit, len(entries))
	for i, text := range entries {
		c := &commits[i]
		line, note, _ := strings.Cut(text, "\n")
		c.hash, c.subject, _ = strings.Cut(line, " ")
		if c.records, err = parseRecords(note); err != nil {
			return nil, fmt.Errorf("the note on %s in %s cannot be read: %w", short(c.hash), notesRef, err)
		}
		// A rebase can copy a note to a commit that it did not measure.
		c.records = slices.DeleteFunc(c.records, func(r record) bool { return r.commits[head] != c.hash })
	}
	return commits, nil
}

// lastRecorded returns the latest commit before HEAD that has a record, or else
// the parent. To record against it leaves no hole after a run that was missed.
func (r repository) lastRecorded(ctx context.Context) (string, error) {
	rec, err := r.findRecord(ctx, func(record) bool { return true }, "--skip=1", "HEAD")
	if rec == nil {
		return "HEAD~1", err
	}
	return rec.commits[head], nil
}

// findRecord returns the first such record along the main line that the arguments
// of "git rev-list" select, or nil. It reads no more notes than it must.
func (r repository) findRecord(ctx context.Context, such func(record) bool, selection ...string) (*record, error) {
	notes, err := r.git(ctx, "notes", "--ref="+notesRef, "list")
	if err != nil {
		return nil, err
	}
	noted := map[string]bool{}
	for line := range strings.Lines(notes) {
		_, hash, _ := strings.Cut(strings.TrimSpace(line), " ")
		noted[hash] = true
	}
	line, err := r.git(ctx, slices.Concat([]string{"rev-list", "--first-parent"}, selection, []string{"--"})...)
	for hash := range strings.FieldsSeq(line) {
		if !noted[hash] {
			continue
		}
		found, err := r.commits(ctx, "-1", hash)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(found[0].records, such); i >= 0 {
			return &found[0].records[i], nil
		}
	}
	return nil, err
}

// checkRecordable makes sure that a run would measure these two commits.
func (r repository) checkRecordable(ctx context.Context, commits [2]string) error {
	if commits[base] == commits[head] {
		return errors.New("-record needs a base before HEAD, as in -base HEAD~1")
	}
	changes, err := r.list(ctx, "status", "--porcelain", "-z", "--untracked-files=all")
	for _, change := range changes {
		if stray := strings.HasPrefix(change, "??") && !strings.HasSuffix(change, ".go"); !stray {
			return fmt.Errorf("-record files its results under HEAD, but %s is not committed", change[len("?? "):])
		}
	}
	return err
}

func (r repository) addRecord(ctx context.Context, rec record) error {
	args := []string{"notes", "--ref=" + notesRef, "append", "--file=-", rec.commits[head]}
	// Notes are kept in commits, and CI seldom has a name to make those under.
	if _, err := r.git(ctx, "var", "GIT_COMMITTER_IDENT"); err != nil {
		args = append([]string{"-c", "user.name=benchgate", "-c", "user.email=benchgate@localhost"}, args...)
	}
	cmd := command(ctx, r.root, "git", args...)
	cmd.Stdin = strings.NewReader(rec.String())
	_, err := output(cmd)
	return err
}

// lineage returns since, and then the commits that lie between it and to.
func (r repository) lineage(ctx context.Context, since, to string) ([]commit, error) {
	if _, err := r.resolve(ctx, notesRef); err != nil {
		return nil, fmt.Errorf("this clone has no history: start one with \"benchgate -record\", or get it with \"git fetch origin %s:%[1]s\"", notesRef)
	}
	last, err := r.resolve(ctx, to)
	if err != nil {
		return nil, err
	}
	if since == "" {
		if since, err = r.firstBase(ctx, last); err != nil {
			return nil, err
		}
	}
	first, err := r.resolve(ctx, since)
	if err != nil {
		return nil, err
	}
	origin, err := r.commits(ctx, "-1", first)
	if err != nil {
		return nil, err
	}
	later, err := r.commits(ctx, "--ancestry-path", "--topo-order", "--reverse", first+".."+last)
	if err == nil && len(later) == 0 {
		err = fmt.Errorf("%s does not come before %s, so there is no history between them", since, to)
	}
	return append(origin, later...), err
}

// firstBase returns the base of the earliest record on the main line to last.
// That of a project's first benchmarks is empty, and no drift can count from its base.
func (r repository) firstBase(ctx context.Context, last string) (string, error) {
	rec, err := r.findRecord(ctx, func(rec record) bool { return len(rec.entries) > 0 }, "--reverse", last)
	if err != nil {
		return "", err
	}
	if rec == nil {
		return "", fmt.Errorf("no commit up to %s has a record that compares anything: make one with \"benchgate -record\"", short(last))
	}
	return rec.commits[base], nil
}
