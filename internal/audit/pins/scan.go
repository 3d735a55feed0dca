package pins

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Set is what a tree declares by hand.
type Set struct {
	Pins []Pin
	Gaps []Gap
	// Strays are sorted by position.
	Strays []Stray
	// Nested are the sorted folders that the CMake build enters, and that are not read since each is a Bazel workspace.
	Nested []string
	// HasManifest reports that the tree has a file with a manifest's name.
	HasManifest bool
	Code        Code
}

// Code is what the scan has read, for a caller that edits the declarations.
type Code struct {
	// CMake and Starlark hold the texts of the hand-written files, by path.
	CMake, Starlark map[string]string
	// Calls are all that the evaluation of the Starlark files has found, whether or not they make a pin.
	Calls []stareval.Call
}

// A Gap is a file that may hold pins, and was not read to its end.
type Gap struct {
	Pos resolver.Position
	// Text is the whole file in lower case, in which to look for a dependency's name.
	Text string
	// Unfinished reports that some of the file's pins may have been read, and not what overrides them.
	Unfinished bool
}

// A scanner is the state of one [Scan]. Its Set is the result so far.
type scanner struct {
	Set
	ws          *workspace.Workspace
	settings    settings.Settings
	registry    upstream.Registry
	diagnostics *resolver.Diagnostics
	checkouts   checkouts
	// files are the build files that have been read, sorted.
	files []string
	// edits are the commands by which CMake may change a tree after it is fetched.
	edits map[edit]bool
	// replacements has the place of each setting that replaces a dependency's source.
	replacements map[replacement]resolver.Position
	// unreadWorkspaces are the nested Bazel workspaces that the scan leaves out.
	unreadWorkspaces []string
	// mentions are the URLs of sources that the build files have.
	mentions []Stray
	// passedOver holds the projects of the calls that are left out on purpose.
	passedOver map[string]bool
	// cpmUtilModule is the text of the project's CPMUtil.cmake, if it has one.
	cpmUtilModule string
	// patchBytes counts what has been read of patches, towards maxPatchBytes.
	patchBytes int
}

// Scan reads a tree's hand-written pins, sorts them by build and position, and adds to the diagnostics.
// It leaves out what [workspace.FindFiles] does, the files of checkouts, and those that lockstep generated.
func Scan(ws *workspace.Workspace, chosen settings.Settings, diagnostics *resolver.Diagnostics) Set {
	s := scanner{
		ws:           ws,
		settings:     chosen,
		registry:     upstream.NewRegistry(chosen.Audit.Modules),
		diagnostics:  diagnostics,
		edits:        map[edit]bool{},
		passedOver:   map[string]bool{},
		replacements: map[replacement]resolver.Position{},
	}
	var declared []Declaration
	for _, m := range gitSubmodules(ws, diagnostics) {
		declared = append(declared, m.declaration())
	}
	s.checkouts = newCheckouts(append(declared, s.readGclient()...))
	buildFiles := s.findFiles()

	cmake, starlark := s.readAll(s.files)
	s.Code = Code{CMake: cmake, Starlark: starlark}
	s.scanBazel(starlark)
	if len(s.Pins) == 0 && ws.First(".", workspace.BoundaryFileNames...) == "" {
		s.scanNested()
	}
	s.scanLabels(buildFiles)
	s.scanCMake(cmake)
	s.addCheckoutPins()
	s.applyEdits()
	s.markReplaced()
	s.Pins = sortedWithoutRepeats(s.Pins)
	s.findStrays()
	keys := map[string]string{}
	for key, pkg := range chosen.Packages {
		if pkg.Registry != "" && !pkg.Ignore {
			keys[pkg.Registry] = key
		}
	}
	for i := range s.Pins {
		s.Pins[i].KeptFor = keys[s.Pins[i].Module]
		s.Pins[i].Effect = effectOf(s.Pins[i].Patches...)
	}

	if len(s.Pins) > 0 && !s.HasManifest {
		s.warnIfEmpty(cmake, "CMakeLists.txt")
		// One of these is often empty, to mark the root. That matters only if Bazel has no pins.
		if !slices.ContainsFunc(s.Pins, func(p Pin) bool { return p.System == Bazel }) {
			s.warnIfEmpty(starlark, "MODULE.bazel", "WORKSPACE", "WORKSPACE.bazel")
		}
	}
	return s.Set
}

// scanNested reads the Bazel build of a project that keeps it in a sub-folder, such as src. It passes
// over a workspace that is deeper, or is one of several, since that may be a vendored library's.
func (s *scanner) scanNested() {
	isDeep := func(dir string) bool { return strings.Contains(dir, "/") }
	dirs := slices.DeleteFunc(slices.Clone(s.unreadWorkspaces), isDeep)
	if len(dirs) != 1 {
		return
	}
	fsys, err := fs.Sub(s.ws.FS, dirs[0])
	if err != nil {
		return
	}
	s.unreadWorkspaces = slices.DeleteFunc(s.unreadWorkspaces, func(dir string) bool { return dir == dirs[0] })
	var diagnostics resolver.Diagnostics
	set := Scan(workspace.Open(fsys), s.settings, &diagnostics)
	addFolder := func(file *string) {
		if *file != "" {
			*file = path.Join(dirs[0], *file)
		}
	}
	for _, p := range set.Pins {
		addFolder(&p.Pos.File)
		addFolder(&p.ShadowedBy.File)
		addFolder(&p.ReplacedBy.File)
		addFolder(&p.Checkout)
		for i := range p.Patches {
			addFolder(&p.Patches[i].File)
		}
		s.Pins = append(s.Pins, p)
	}
	s.checkouts.mayUseAny() // The folder's own CMake files may use the root's.
	for _, stray := range set.Strays {
		addFolder(&stray.Pos.File)
		s.mentions = append(s.mentions, stray)
	}
	for _, gap := range set.Gaps {
		addFolder(&gap.Pos.File)
		s.Gaps = append(s.Gaps, gap)
	}
	for _, d := range diagnostics {
		addFolder(&d.Pos.File)
		s.diagnostics.Add(d)
	}
}

// warnIfEmpty points out a root file that may have lost its text, and with it a build's pins.
func (s *scanner) warnIfEmpty(texts map[string]string, roots ...string) {
	for _, file := range roots {
		if text, found := texts[file]; found && strings.TrimSpace(text) == "" {
			s.diagnostics.Warnf(resolver.Position{File: file, Line: 1}, "",
				"the file is empty, so it pins nothing to compare; restore it if it should have text")
		}
	}
}

// addGaps records the files that were not read to their ends, and reports the most serious gap of each.
func (s *scanner) addGaps(gaps []partial.Gap, texts map[string]string) {
	slices.SortFunc(gaps, func(a, b partial.Gap) int {
		return cmp.Or(
			cmp.Compare(a.Pos.File, b.Pos.File),
			cmp.Compare(b.Kind, a.Kind),         // the most serious first
			cmp.Compare(b.Pos.Line, a.Pos.Line), // the last line first
			cmp.Compare(a.Message, b.Message),
		)
	})
	for _, gap := range slices.CompactFunc(gaps, func(a, b partial.Gap) bool { return a.Pos.File == b.Pos.File }) {
		if gap.Kind == partial.ProjectLimit {
			s.diagnostics.Errorf(gap.Pos, "", "%s; %s", gap.Message, excludeRemedy)
			continue
		}
		s.diagnostics.Warnf(gap.Pos, "",
			`%s, so pins in this file may be missed; correct it, or leave it out with "# gazelle:exclude %s"`,
			gap.Message, gap.Pos.File)
		s.Gaps = append(s.Gaps, Gap{
			Pos:        gap.Pos,
			Text:       searchable(texts[gap.Pos.File]),
			Unfinished: gap.Kind == partial.FileLimit,
		})
	}
}

// searchable returns a text in lower case. It drops the NULs, so that the words of a file in UTF-32 are found too.
func searchable(text string) string { return strings.ToLower(strings.ReplaceAll(text, "\x00", "")) }

func containsAny(text string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(text, word) })
}

// sortedWithoutRepeats sorts the pins. A file that is evaluated twice gives each of
// its pins twice, and the one that is kept is not shadowed, if there is such a one.
func sortedWithoutRepeats(all []Pin) []Pin {
	compare := func(a, b Pin) int {
		return cmp.Or(
			cmp.Compare(a.System, b.System),
			cmp.Compare(a.Pos.File, b.Pos.File),
			cmp.Compare(a.Pos.Line, b.Pos.Line),
			cmp.Compare(a.Name, b.Name),
			slices.Compare(a.URLs, b.URLs),
			cmp.Compare(a.Revision.Name, b.Revision.Name),
			cmp.Compare(a.Hash.Hex, b.Hash.Hex),
			cmp.Compare(a.PatchDoubt, b.PatchDoubt),
			slices.CompareFunc(a.Patches, b.Patches, func(x, y Patch) int { return cmp.Compare(x.File, y.File) }),
		)
	}
	slices.SortStableFunc(all, func(a, b Pin) int {
		return cmp.Or(compare(a, b), cmp.Compare(a.ShadowedBy.File, b.ShadowedBy.File))
	})
	return slices.CompactFunc(all, func(a, b Pin) bool { return compare(a, b) == 0 })
}
