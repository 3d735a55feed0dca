package edit

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/lock"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// WorkCopy returns the editable copy of a package's tree, which need not exist.
func (s *Session) WorkCopy(key string) (WorkCopy, error) {
	packages, err := s.selectPackages(project.WithLock, []string{key})
	if err != nil {
		return WorkCopy{}, err
	}
	tree := packages[0].SourceTree()
	if tree == nil {
		return WorkCopy{}, s.report(packages[0].Package, errors.New("a prebuilt package is never patched"))
	}
	name := tree.Repo + "-" + srctree.SHA256([]byte(s.project.Disk))[:12]
	return WorkCopy{root: s.fetcher.Cache.Path("edits", name), tree: tree, fetcher: s.fetcher}, nil
}

// SavePatch makes the edits in a copy of a tree the package's next patch, and returns all that must be written.
func (s *Session) SavePatch(ctx context.Context, work WorkCopy, description string) ([]output.Change, error) {
	p := work.tree.Package.Package
	diff, err := work.diff(ctx)
	if err != nil {
		return nil, s.report(p, err)
	}
	if err := s.addPatch(p, description, diff); err != nil {
		return nil, err
	}
	loaded, changes, err := s.generate(ctx, lock.Locker{Fetcher: s.fetcher, Diagnostics: s.diagnostics})
	if err != nil {
		return nil, err
	}
	return changes, s.report(p, s.checkReproduces(ctx, loaded.Plan.Only([]string{p.Name})[0].SourceTree(), work))
}

// addPatch stages a diff as the package's next patch.
func (s *Session) addPatch(p resolver.Package, description, diff string) error {
	s.touched = append(s.touched, p.Name)
	description = strings.Join(strings.Fields(description), " ")
	file, err := s.listPatch(p, description)
	if err != nil {
		return s.report(p, err)
	}
	content := "Subject: [PATCH] " + description + "\n\n" + diff
	s.patches = append(s.patches, output.File{Path: file, Content: []byte(content)})
	return nil
}

// checkReproduces makes sure that the builds will get just what the user has edited.
func (s *Session) checkReproduces(ctx context.Context, tree *plan.Tree, work WorkCopy) error {
	folder, err := s.fetcher.Tree(ctx, tree)
	if err != nil {
		return err
	}
	defer folder.Remove()
	got, err := srctree.List(folder.Dir)
	if err != nil {
		return err
	}
	want, err := srctree.List(work.Dir())
	if err != nil {
		return err
	}
	for _, listing := range []srctree.Listing{want, got} {
		for name := range listing {
			if got[name] != want[name] {
				return fmt.Errorf("the patch would not give %s as it is in %s. "+
					"If the package has changed since that copy was made, start again with --discard; "+
					"for a git source, remove the white space that the edits leave at line ends", name, work.Dir())
			}
		}
	}
	return nil
}

// listPatch adds a new patch to the entry, and returns the path that it must have.
func (s *Session) listPatch(p resolver.Package, description string) (string, error) {
	e := s.entry(p)
	places := e.writers("patches")
	if !plan.IsPlainPath(p.Name) || !fs.ValidPath(p.Name) {
		return "", errors.New("the key cannot name a folder for patches; rename it")
	}
	if p.Lookup.Tool == resolver.CPMUtil {
		dir := path.Join(".patch", p.Name)
		// The patches so far may be in such a folder below the root, and the new one joins them.
		if count := len(p.Patches); count > 0 && strings.HasSuffix(path.Dir(p.Patches[count-1].File), dir) {
			dir = path.Dir(p.Patches[count-1].File)
		}
		name := s.patchName(p, dir, description) + ".patch"
		var errs []error
		for _, place := range places {
			errs = append(errs, place.append(name, "patches"))
		}
		return path.Join(dir, name), errors.Join(errs...)
	}

	place := places[0]
	// An override's list replaces that of a read-only default, so it starts as a copy.
	supplier := e.Supplier("patches")
	if inherited := supplier.get("patches"); inherited != nil && place.File != supplier.File {
		if err := place.set(supplier.File.Copy(inherited), "patches"); err != nil {
			return "", err
		}
	}
	manifestDir := path.Dir(place.File.Path)
	dir := path.Join("patches", p.Name)
	// For a git source a .patch would need an author and a date, and a .diff does not.
	name := path.Join(dir, s.patchName(p, path.Join(manifestDir, dir), description)+".diff")
	item := manifest.RapidsPatch{File: name, Issue: description}.Object()
	return path.Join(manifestDir, name), place.append(item, "patches")
}

var (
	patchNumber = regexp.MustCompile(`^\d{1,4}\b`)
	notInSlug   = regexp.MustCompile(`[^A-Za-z0-9-]+`)
)

// patchName returns a new patch's name in a folder, with no suffix. It has the next
// free number, and then the description, shortened as CPMUtil does it.
func (s *Session) patchName(p resolver.Package, dir, description string) string {
	last := len(p.Patches)
	entries, _ := fs.ReadDir(s.project.Disk, dir) // The folder is missing until the first patch.
	for _, entry := range entries {
		number, _ := strconv.Atoi(patchNumber.FindString(entry.Name()))
		last = max(last, number)
	}
	slug := notInSlug.ReplaceAllString(strings.ReplaceAll(description, " ", "-"), "")
	return strings.TrimRight(fmt.Sprintf("%04d-%.49s", last+1, slug), "-")
}
