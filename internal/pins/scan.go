package pins

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-build/lockstep/internal/charset"
	"github.com/lockstep-build/lockstep/internal/discover"
	"github.com/lockstep-build/lockstep/internal/gitindex"
	"github.com/lockstep-build/lockstep/internal/output"
	"github.com/lockstep-build/lockstep/internal/settings"
	"github.com/lockstep-build/lockstep/internal/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxFileSize is the largest build file or patch that is read.
const maxFileSize = 16 << 20

// A Set is what a tree declares by hand.
type Set struct {
	Pins []Pin
	Gaps []Gap
	// HasManifest reports that the tree has a file with a manifest's name.
	HasManifest bool
}

// A Gap is a file that may hold pins, and was not read to its end.
type Gap struct {
	Pos resolver.Position
	// Text is the file's, in lower case.
	Text string
}

type scanner struct {
	Set
	ws          *workspace.Workspace
	settings    settings.Settings
	registry    upstream.Registry
	diagnostics *resolver.Diagnostics
	// cpmUtilModule is the text of the project's CPMUtil.cmake, if it has one.
	cpmUtilModule string
}

// Scan reads a tree's hand-written pins. It leaves out what [discover.Survey]
// does, the files of submodules, and those that lockstep generated.
func Scan(ws *workspace.Workspace, chosen settings.Settings, diagnostics *resolver.Diagnostics) Set {
	s := scanner{ws: ws, settings: chosen, registry: upstream.NewRegistry(chosen.Audit.Modules), diagnostics: diagnostics}
	submodules := gitindex.Submodules(ws.FS)
	files, nested := discover.Survey(ws, func(name string) bool { return isCMake(name) || isStarlark(name) || discover.IsManifestName(name) }, diagnostics)
	inSubmodule := func(name string) bool {
		return slices.ContainsFunc(submodules, func(m gitindex.Submodule) bool { return strings.HasPrefix(name+"/", m.Path+"/") })
	}
	files = slices.DeleteFunc(files, func(file string) bool {
		isManifest := discover.IsManifestName(path.Base(file))
		s.HasManifest = s.HasManifest || isManifest
		return isManifest || inSubmodule(file)
	})
	cmake, starlark := s.readAll(files)
	s.scanBazel(starlark)
	if len(s.Pins) == 0 && ws.First(".", workspace.BoundaryFileNames...) == "" {
		s.scanNested(slices.DeleteFunc(nested, inSubmodule))
	}
	s.scanCMake(cmake)
	for _, m := range submodules {
		s.Pins = append(s.Pins, s.submodule(m))
	}
	s.Pins = distinct(s.Pins)
	return s.Set
}

// scanNested reads the Bazel build of a project that keeps it in a sub-folder,
// such as src. One that is deeper, or has a rival, may be a vendored library's.
func (s *scanner) scanNested(dirs []string) {
	dirs = slices.DeleteFunc(dirs, func(dir string) bool { return strings.Contains(dir, "/") })
	if len(dirs) != 1 {
		return
	}
	fsys, err := fs.Sub(s.ws.FS, dirs[0])
	if err != nil {
		return
	}
	var diagnostics resolver.Diagnostics
	set := Scan(workspace.Open(fsys), s.settings, &diagnostics)
	move := func(file *string) {
		if *file != "" {
			*file = path.Join(dirs[0], *file)
		}
	}
	for _, p := range set.Pins {
		move(&p.Pos.File)
		move(&p.ShadowedBy.File)
		for i := range p.Patches {
			move(&p.Patches[i].File)
		}
		s.Pins = append(s.Pins, p)
	}
	for _, gap := range set.Gaps {
		move(&gap.Pos.File)
		s.Gaps = append(s.Gaps, gap)
	}
	for _, d := range diagnostics {
		move(&d.Pos.File)
		*s.diagnostics = append(*s.diagnostics, d)
	}
}

func isCMake(name string) bool {
	name = strings.TrimSuffix(name, ".in")
	return strings.HasSuffix(name, ".cmake") || strings.HasSuffix(name, ".txt") && strings.Contains(name, "CMakeLists") || name == "CMakeLists"
}

// isStarlark leaves out BUILD files, in which Bazel allows no repository rule.
func isStarlark(name string) bool {
	return strings.HasSuffix(name, ".bzl") || strings.HasSuffix(name, "MODULE.bazel") ||
		name == "WORKSPACE" || name == "WORKSPACE.bazel" || name == "WORKSPACE.bzlmod"
}

// readAll returns the texts of the hand-written files, by language.
func (s *scanner) readAll(files []string) (cmake, starlark map[string]string) {
	texts, errs := make([]string, len(files)), make([]error, len(files))
	var group sync.WaitGroup
	workers := runtime.GOMAXPROCS(0)
	for worker := range workers {
		group.Go(func() {
			for i := worker; i < len(files); i += workers {
				var data []byte
				data, errs[i] = readFile(s.ws.FS, files[i])
				data, _ = charset.Decode(data)
				texts[i] = string(data)
			}
		})
	}
	group.Wait()

	cmake, starlark = map[string]string{}, map[string]string{}
	for i, file := range files {
		switch {
		case errs[i] != nil:
			s.diagnostics.Warnf(resolver.Position{File: file}, "", "the file is not read: %v", errs[i])
		case strings.HasPrefix(texts[i], strings.TrimSpace(output.Header)):
		case isCMake(path.Base(file)):
			if cmake[file] = texts[i]; path.Base(file) == "CPMUtil.cmake" {
				s.cpmUtilModule = cmp.Or(s.cpmUtilModule, texts[i])
			}
		default:
			starlark[file] = texts[i]
		}
	}
	return cmake, starlark
}

// readFile refuses a pipe or a device, which might never end.
func readFile(fsys fs.FS, name string) ([]byte, error) {
	info, err := fs.Stat(fsys, name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxFileSize {
		return nil, fmt.Errorf("it is not a regular file of at most %d MiB", maxFileSize>>20)
	}
	return fs.ReadFile(fsys, name)
}

// addGaps warns of the files that were not read to their ends, if they may matter.
func (s *scanner) addGaps(gaps resolver.Diagnostics, texts map[string]string, matters func(file string) bool) {
	gaps.Sort()
	for _, gap := range gaps {
		if matters(gap.Pos.File) {
			s.diagnostics.Warnf(gap.Pos, "", "%s, so pins in this file may be missed; correct it, or leave it out with \"# gazelle:exclude %s\"", gap.Message, gap.Pos.File)
			s.Gaps = append(s.Gaps, Gap{gap.Pos, strings.ToLower(texts[gap.Pos.File])})
		}
	}
}

func containsAny(text string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(text, word) })
}

func (s *scanner) submodule(m gitindex.Submodule) Pin {
	p := Pin{System: CMake, Form: "submodule", Name: path.Base(m.Path), Pos: resolver.Position{File: ".gitmodules", Line: m.Line}}
	s.setClone(&p, m.URL, upstream.ParseRef(m.Commit), m.Commit)
	p.Source = Submodule
	if strings.HasPrefix(m.URL, ".") {
		p.Project, p.Doubt = "", "its URL is relative to the checkout's remote"
	} else if m.Commit == "" {
		p.Doubt = "git's index, which holds a submodule's commit, is missing or lacks it"
	}
	return p
}

// distinct sorts the pins, and keeps one of those that a file read twice gives.
func distinct(all []Pin) []Pin {
	same := func(a, b Pin) int {
		return cmp.Or(cmp.Compare(a.System, b.System), cmp.Compare(a.Pos.File, b.Pos.File), cmp.Compare(a.Pos.Line, b.Pos.Line),
			cmp.Compare(a.Name, b.Name), slices.Compare(a.URLs, b.URLs), cmp.Compare(a.Revision.Name, b.Revision.Name),
			cmp.Compare(a.Hash.Hex, b.Hash.Hex), cmp.Compare(a.PatchDoubt, b.PatchDoubt),
			slices.CompareFunc(a.Patches, b.Patches, func(x, y Patch) int { return cmp.Compare(x.File, y.File) }))
	}
	slices.SortStableFunc(all, func(a, b Pin) int { return cmp.Or(same(a, b), cmp.Compare(a.ShadowedBy.File, b.ShadowedBy.File)) })
	return slices.CompactFunc(all, func(a, b Pin) bool { return same(a, b) == 0 })
}

// OfPackages returns the pins that a manifest's packages make in the given builds.
func OfPackages(packages []resolver.Package, chosen settings.Settings, systems ...System) []Pin {
	s := scanner{settings: chosen}
	var all []Pin
	for _, pkg := range packages {
		p := Pin{Form: path.Base(pkg.Pos.File), Name: pkg.Name, Pos: pkg.Pos, Manifest: true, Hash: pkg.Source.Hash}
		switch source := pkg.Source; {
		case source.Type == resolver.Git:
			s.setClone(&p, source.URL, upstream.ParseRef(source.Ref), source.Ref)
		case source.Type == resolver.Archive:
			s.setArchive(&p, []string{source.URL})
		case len(source.Platforms) > 0:
			s.setArchive(&p, []string{source.Platforms[0].URL})
			p.Source = Prebuilt
		default:
			continue
		}
		for _, patch := range pkg.Patches {
			p.Patches = append(p.Patches, Patch{cmp.Or(patch.File, "an inline patch"), patch.Content, 1})
		}
		for _, p.System = range systems {
			all = append(all, p)
		}
	}
	return all
}
