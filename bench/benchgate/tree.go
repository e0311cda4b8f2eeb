package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// tree is one side's copy of the repository. Both sides are copies, at paths of
// one length and depth, since code that resolves its own path costs more in a
// deeper folder.
type tree struct {
	root  string // the counterpart of the work tree
	start string // that of the folder in which the gate was started
	bin   string // for what the gate builds

	origin        string // the work tree
	workspace     string // the go.work file in force, if the work tree has one
	ownsWorkspace bool   // it came with the tree, and is not the work tree's
}

// command prepares a program to run in the tree.
func (t tree) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := command(ctx, t.start, program, args...)
	if t.workspace != "" {
		cmd.Env = append(cmd.Environ(), "GOWORK="+t.workspace)
	}
	return cmd
}

// shell is command for a line that the user wrote.
func (t tree) shell(ctx context.Context, line string) *exec.Cmd {
	if _, err := exec.LookPath("sh"); err != nil && runtime.GOOS == "windows" {
		return t.command(ctx, "cmd", "/C", line)
	}
	return t.command(ctx, "sh", "-c", line)
}

// counterpart returns the tree's path for one in the work tree, and any other as it is.
func (t tree) counterpart(path string) string {
	if name, inside := below(t.origin, path); inside {
		return filepath.Join(t.root, name)
	}
	return path
}

// workTree returns the work tree itself, which is only ever read.
func (r repository) workTree() tree {
	return tree{root: r.root, start: filepath.Join(r.root, r.prefix), origin: r.root}
}

// newTree makes an empty tree below scratch. It gets links to the work tree's
// neighbours, so that relative paths such as "replace example.com/lib => ../lib"
// lead where they do from the work tree.
func (r repository) newTree(scratch string, of side) (tree, error) {
	root := filepath.Join(scratch, of.String(), filepath.Base(r.root))
	t := tree{root: root, start: filepath.Join(root, r.prefix), bin: filepath.Join(scratch, "bin", of.String()), origin: r.root}
	if err := errors.Join(os.MkdirAll(t.root, 0o777), os.MkdirAll(t.bin, 0o777)); err != nil {
		return t, err
	}
	linkEntries(filepath.Dir(r.root), filepath.Dir(root))
	return t, nil
}

// linkEntries gives the folder to a link to each entry of from that it lacks.
// It returns the names of the folders that both have.
func linkEntries(from, to string) (shared []string) {
	entries, _ := os.ReadDir(from)
	for _, entry := range entries {
		name := entry.Name()
		if info, err := os.Lstat(filepath.Join(to, name)); err == nil && info.IsDir() {
			shared = append(shared, name)
		} else if name != ".git" {
			// Links may be forbidden, and few projects need them. Those that do
			// get a message about the missing path from whatever misses it.
			_ = os.Symlink(filepath.Join(from, name), filepath.Join(to, name))
		}
	}
	return shared
}

// linkMissing is linkEntries at every depth.
func linkMissing(from, to string) {
	for _, name := range linkEntries(from, to) {
		linkMissing(filepath.Join(from, name), filepath.Join(to, name))
	}
}

// copyWorkTree fills the folder to with the work tree as it is. What git ignores
// can be huge, so it is only linked, unless it is among the absolute paths in
// embedded: the compiler embeds no links.
func (r repository) copyWorkTree(to string, visible, embedded []string) error {
	files := slices.Clone(visible)
	for _, path := range embedded {
		if name, inside := below(r.root, path); inside {
			files = append(files, name)
		}
	}
	slices.Sort(files)
	for _, name := range slices.Compact(files) {
		if err := copyFile(filepath.Join(r.root, name), filepath.Join(to, name)); err != nil {
			return fmt.Errorf("copying the work tree: %w", err)
		}
	}
	linkMissing(r.root, to)
	return nil
}

// visibleFiles lists the files that exist and that git does not ignore, in
// submodules too.
func (r repository) visibleFiles(ctx context.Context) ([]string, error) {
	names, err := r.list(ctx, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	if err != nil {
		return nil, err
	}
	var files []string
	for _, name := range names {
		name = filepath.Clean(name)
		path := filepath.Join(r.root, name)
		if info, err := os.Lstat(path); err == nil && !info.IsDir() {
			files = append(files, name)
		} else if exists(filepath.Join(path, ".git")) {
			inner, err := repository{root: path}.visibleFiles(ctx)
			if err != nil {
				return nil, err
			}
			for _, file := range inner {
				files = append(files, filepath.Join(name, file))
			}
		}
	}
	return files, nil
}

func copyFile(from, to string) error {
	info, err := os.Lstat(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	if info.Mode()&fs.ModeSymlink != 0 {
		target, err := os.Readlink(from)
		if err != nil {
			return err
		}
		return os.Symlink(target, to)
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	target, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// below returns path relative to dir, and whether it lies in there.
func below(dir, path string) (string, bool) {
	relative, err := filepath.Rel(dir, path)
	return relative, err == nil && filepath.IsLocal(relative)
}

// export writes commit and its initialised submodules into dir. It goes
// through a private index file, so the repository keeps no trace of it.
func (r repository) export(ctx context.Context, commit, dir, index string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for _, args := range [][]string{
		{"-c", "core.splitIndex=false", "read-tree", "--no-sparse-checkout", commit},
		{"checkout-index", "--all", "--prefix=" + filepath.ToSlash(dir) + "/"},
	} {
		cmd := command(ctx, r.root, "git", args...)
		cmd.Env = append(cmd.Environ(), "GIT_INDEX_FILE="+index)
		if _, err := output(cmd); err != nil {
			return err
		}
	}
	if err := os.Remove(index); err != nil {
		return err
	}

	entries, err := r.list(ctx, "ls-tree", "-r", "-z", commit)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		link, isSubmodule := strings.CutPrefix(entry, "160000 commit ")
		if !isSubmodule {
			continue
		}
		pinned, path, _ := strings.Cut(link, "\t")
		submodule := repository{root: filepath.Join(r.root, path)}
		if !exists(filepath.Join(submodule.root, ".git")) {
			continue
		}
		if err := submodule.export(ctx, pinned, filepath.Join(dir, path), index); err != nil {
			return fmt.Errorf("submodule %s: %w", path, err)
		}
	}
	return nil
}
