package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/perf/benchfmt"
)

// gate is one comparison of the work tree with a base.
type gate struct {
	report
	repo     repository
	progress io.Writer
}

// runGate is the command's first form.
func runGate(ctx context.Context, dir string, args []string, stdout, progress io.Writer) (outcome, error) {
	o, err := parseOptions(args, progress)
	if err != nil {
		return "", err
	}
	g := gate{report: report{options: o, suite: &suite{units: benchfmt.UnitMetadataMap{}, progress: progress}}, progress: progress}
	if o.out != "" {
		if err := clearReports(o.out); err != nil {
			return "", err
		}
	}
	if g.repo, err = openRepository(ctx, dir); err != nil {
		return "", err
	}
	if err := g.chooseCommits(ctx); err != nil {
		return "", err
	}
	benchstat, err := findBenchstat(ctx, dir)
	if err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp("", "benchgate-build-")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	if err := g.prepare(ctx, scratch); err != nil {
		return "", err
	}
	if err := g.measure(ctx); err != nil {
		return "", err
	}
	err = g.write(ctx, benchstat, stdout, progress)
	// A run without its base would hide a hole in the history.
	if o.record && g.outcome() != noBase {
		if err := g.repo.addRecord(ctx, g.record()); err != nil {
			return "", fmt.Errorf("-record: %w", err)
		}
		fmt.Fprintf(progress, "recorded %s..%s in %s\n", short(g.commits[base]), short(g.commits[head]), notesRef)
	}
	return g.outcome(), err
}

// warn shows warnings at once, and keeps them for the report.
func (g *gate) warn(warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(g.progress, "warning:", warning)
	}
	g.warnings = append(g.warnings, warnings...)
}

func (g *gate) chooseCommits(ctx context.Context) (err error) {
	if g.commits[head], err = g.repo.resolve(ctx, "HEAD"); err != nil {
		return err
	}
	revision := g.options.base
	if revision == "" {
		if revision, err = g.repo.lastRecorded(ctx); err != nil {
			return err
		}
	}
	named, err := g.repo.resolve(ctx, revision)
	if err != nil {
		return err
	}
	g.commits[base] = named
	if !g.options.exactBase {
		shared, found := g.repo.mergeBase(ctx, named)
		switch {
		case !found:
			g.warn(fmt.Sprintf("%s has no merge base with HEAD here, so it is compared itself (in a shallow clone, fetch more)", revision))
			shared = named
		case shared != named && shared == g.commits[head]:
			g.warn(fmt.Sprintf("%s is ahead of HEAD, so only uncommitted changes are judged (-exact-base compares with it all the same)", revision))
		}
		g.commits[base] = shared
	}
	if g.options.record {
		return g.repo.checkRecordable(ctx, g.commits)
	}
	return nil
}

// checkOut writes both sides below scratch.
func (g *gate) checkOut(ctx context.Context, scratch string) (s *sides, err error) {
	if scratch, err = filepath.Abs(scratch); err != nil {
		return nil, err
	}
	s, work := new(sides), g.repo.workTree()
	if s.workspace, err = findWorkspace(ctx, work); err != nil {
		return nil, err
	}
	work.workspace = s.workspace // git spells the work tree without links, and GOWORK may not
	if s.patterns, err = work.folderPatterns(ctx, g.options); err != nil {
		return nil, err
	}
	if s.inputs[head], err = work.inputs(ctx, g.options, s.patterns); err != nil {
		return nil, err
	}
	if s.visible, err = g.repo.visibleFiles(ctx); err != nil {
		return nil, err
	}
	slices.Sort(s.visible)
	for _, of := range []side{base, head} {
		if s.trees[of], err = g.repo.newTree(realPath(scratch), of); err != nil {
			return nil, err
		}
	}
	return s, errors.Join(
		g.repo.export(ctx, g.commits[base], s.trees[base].root, filepath.Join(scratch, "index")),
		g.repo.copyWorkTree(s.trees[head].root, s.visible, s.inputs[head].embedded()),
		s.trees[base].adoptModules(s.workspace),
		s.trees[head].adoptModules(s.workspace))
}

// prepare builds both sides, and only then runs them to fill the suite.
func (g *gate) prepare(ctx context.Context, scratch string) error {
	o, s := g.options, g.suite
	fmt.Fprintf(g.progress, "building the work tree and %.12s\n", g.commits[base])
	sides, err := g.checkOut(ctx, scratch)
	if err != nil {
		return err
	}
	heads, err := sides.trees[head].build(ctx, o, sides.patterns)
	if err != nil {
		return fmt.Errorf("the work tree does not build: %w", err)
	}
	bases, baseErr, err := g.buildBase(ctx, sides)
	if err != nil {
		return err
	}
	alignPackages(bases, heads)

	fmt.Fprintln(g.progress, "calibrating")
	if err := s.discover(ctx, head, heads, o); err != nil {
		return fmt.Errorf("the work tree's benchmarks fail: %w", err)
	}
	baseErr = errors.Join(baseErr, s.discover(ctx, base, bases, o))
	if g.allNew, err = sides.allNew(s.benchmarks, baseErr != nil); err != nil {
		return err
	}
	if baseErr != nil && !g.allNew {
		if !o.allowBrokenBase {
			return fmt.Errorf("the base does not build or run (-allow-broken-base goes on without it): %w", baseErr)
		}
		g.brokenBase = true
		g.warn("the base does not build or run: " + baseErr.Error())
	}
	if len(s.benchmarks) == 0 {
		return fmt.Errorf("no benchmark matches -bench %q in these packages", o.bench)
	}
	g.warn(s.roster().unknown("-threshold", o.thresholds.names())...)
	return g.accept(ctx)
}

// accept marks the benchmarks that the commits since the base allow to get worse.
func (g *gate) accept(ctx context.Context) error {
	words, err := g.repo.acceptedSince(ctx, g.commits[base])
	known := g.suite.roster()
	names := acceptedNames(words, known)
	g.warn(known.unknown(acceptKey, names)...)
	for _, b := range g.suite.benchmarks {
		b.accepted = slices.ContainsFunc(names, b.isNamed)
	}
	return err
}

func (g *gate) measure(ctx context.Context) (err error) {
	o, s := g.options, g.suite
	if timesMatter := !o.countsOnly || o.record; timesMatter {
		warnings, err := s.lengthenSamples(ctx)
		if err != nil {
			return err
		}
		g.warn(warnings...)
	}
	if g.samples, err = s.measure(ctx, "measuring", s.benchmarks, o.count); err != nil {
		return err
	}
	g.findings = examine(s, g.samples, o)
	fresh, err := s.measure(ctx, "confirming", suspects(g.findings), max(confirmationRounds*o.count, minFreshSamples))
	if err != nil {
		return err
	}
	confirm(g.findings, fresh)
	return nil
}
