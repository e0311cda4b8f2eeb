package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/mod/modfile"
)

// A go.mod or go.work file names folders. In a copy of the repository those must
// be the copy's own, or both sides would build the same code.

// findWorkspace returns the go.work file that is in force in the work tree, if any is.
func findWorkspace(ctx context.Context, work tree) (string, error) {
	path, err := output(work.command(ctx, "go", "env", "GOWORK"))
	if err != nil || path == "" || path == "off" {
		return "", err
	}
	return filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path)), nil
}

// adoptModules makes the tree build from its own modules, in the work tree's
// workspace unless it has one of its own in that place.
func (t *tree) adoptModules(workspace string) error {
	modules, err := t.find(func(name string) bool { return name == "go.mod" })
	if err != nil {
		return err
	}
	if workspace != "" {
		if err := t.adoptWorkspace(workspace, modules); err != nil {
			return fmt.Errorf("the workspace %s: %w", workspace, err)
		}
		if isVendored(t.workspace) {
			return nil
		}
	}
	for _, path := range modules {
		if err := t.redirectModule(path); err != nil {
			return err
		}
	}
	return nil
}

// find returns the tree's files that have such a name. It follows no link to a folder.
func (t tree) find(such func(name string) bool) (paths []string, err error) {
	err = filepath.WalkDir(t.root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && such(entry.Name()) {
			paths = append(paths, path)
		}
		return err
	})
	return paths, err
}

// isVendored reports whether a vendor folder stands beside a go.mod or go.work file.
// The go command then reads no replacement, and insists that each is spelt as before.
func isVendored(path string) bool {
	return exists(filepath.Join(filepath.Dir(path), "vendor", "modules.txt"))
}

// redirectModule redirects the replace directives of one of the tree's go.mod files.
func (t tree) redirectModule(path string) error {
	data, unreadable := os.ReadFile(path)
	file, malformed := modfile.Parse(path, data, nil)
	// Of a bad file, the go command says what is wrong if it matters.
	if unreadable == nil && malformed == nil && !isVendored(path) {
		name, _ := below(t.root, filepath.Dir(path))
		if t.redirect(file.Replace, filepath.Join(t.origin, name), filepath.Dir(path)) {
			return replaceFile(path, modfile.Format(file.Syntax))
		}
	}
	return nil
}

// redirect rewrites the directives of a file that has moved from one folder to
// another, and reports whether any needed it.
func (t tree) redirect(directives []*modfile.Replace, from, to string) (changed bool) {
	for _, r := range directives {
		if r.New.Version != "" {
			continue
		}
		if want := t.counterpart(resolve(from, r.New.Path)); realPath(want) != resolve(to, r.New.Path) {
			r.Syntax.Token[len(r.Syntax.Token)-1], changed = modfile.AutoQuote(want), true
		}
	}
	return changed
}

// resolve returns the real path that a file in dir means by path.
func resolve(dir, path string) string {
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	return realPath(path)
}

// adoptWorkspace gives the tree its go.work file. modules are its go.mod files.
func (t *tree) adoptWorkspace(workspace string, modules []string) error {
	from, source := filepath.Dir(workspace), workspace
	to := t.counterpart(from)
	if from == filepath.Dir(t.origin) {
		to = filepath.Dir(t.root)
	}
	// What is written behind a link would land in the user's own folders.
	if _, inside := below(filepath.Dir(t.root), realPath(to)); !inside {
		to = filepath.Join(t.bin, ".workspace")
	}
	path := filepath.Join(to, filepath.Base(workspace))
	if t.workspace == "" {
		info, err := os.Lstat(path)
		t.workspace, t.ownsWorkspace = path, err == nil && info.Mode().IsRegular()
	}
	if t.ownsWorkspace {
		source = path
	}

	data, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	file, err := modfile.ParseWork(source, data, nil)
	if err != nil {
		return err
	}
	if !isVendored(path) {
		t.redirect(file.Replace, from, to)
	}
	for _, use := range file.Use {
		module := resolve(from, use.Path)
		want := t.counterpart(module)
		if !t.ownsWorkspace && !exists(filepath.Join(want, "go.mod")) {
			want = folderOfModule(modulePath(filepath.Join(module, "go.mod")), modules)
		}
		if want == "" {
			err = errors.Join(err, file.DropUse(use.Path))
		} else if realPath(want) != resolve(to, use.Path) {
			use.Syntax.Token[len(use.Syntax.Token)-1] = modfile.AutoQuote(want)
		}
	}
	file.Cleanup()
	return errors.Join(err, replaceFile(path, modfile.Format(file.Syntax)), lendChecksums(workspace+".sum", path+".sum"))
}

func modulePath(goMod string) string {
	data, _ := os.ReadFile(goMod) // without it there is no path
	return modfile.ModulePath(data)
}

// folderOfModule finds a module that the work tree keeps in another folder. It
// returns nothing for one that is new there.
func folderOfModule(path string, modules []string) string {
	for _, goMod := range modules {
		if modulePath(goMod) == path {
			return filepath.Dir(goMod)
		}
	}
	return ""
}

// lendChecksums copies a go.work.sum file unless the tree has its own. The go
// command adds to that file, so a link will not do.
func lendChecksums(from, to string) error {
	if info, err := os.Lstat(to); err == nil && info.Mode().IsRegular() || !exists(from) {
		return nil
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return replaceFile(to, data)
}

// replaceFile writes a file in place of any link, and not through it.
func replaceFile(path string, data []byte) error {
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, data, 0o666))
}
