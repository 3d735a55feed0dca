package emit

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

// cmakePreamble starts deps.cmake. It lacks the way up from the output folder to the root.
const cmakePreamble = output.Header + `#
# include() this file after project(), and then call lockstep_add(<key>).

include("${CMAKE_CURRENT_LIST_DIR}/rules/lockstep.cmake")
get_filename_component(_lockstep_root "${CMAKE_CURRENT_LIST_DIR}%s" ABSOLUTE)
`

// CMakeFiles returns the CMake files of the output folder.
func CMakeFiles(p *plan.Plan) []output.File {
	var w cmakeWriter
	w.Grow(512 * len(p.Packages))
	fmt.Fprintf(&w, cmakePreamble, strings.Repeat("/..", strings.Count(p.Out, "/")+1))
	for _, pkg := range p.Packages {
		w.packageRecords(pkg)
	}
	return []output.File{{Path: CMakeFile, Content: w.Bytes()}, projectRuntime(p)}
}

// A cmakeWriter writes the records of deps.cmake.
type cmakeWriter struct{ bytes.Buffer }

// record writes one record, around the lines that fields writes.
func (w *cmakeWriter) record(id string, fields func()) {
	w.WriteString("\n_lockstep_declare(" + cmaketext.Quote(id) + "\n")
	fields()
	w.WriteString(")\n")
}

// field writes one line for each value that is not empty.
func (w *cmakeWriter) field(name string, values ...string) {
	for _, value := range values {
		if value != "" {
			line := append(append(append(w.AvailableBuffer(), "  "...), name...), ' ')
			w.Write(append(cmaketext.AppendQuoted(line, value), '\n'))
		}
	}
}

func (w *cmakeWriter) flag(name string, on bool) {
	if on {
		w.WriteString("  " + name + " ON\n")
	}
}

// packageRecords writes a package's record, which holds its source tree, and one more for each prebuilt tree.
func (w *cmakeWriter) packageRecords(p *plan.Package) {
	w.record(p.Name, func() {
		w.field("NAME", p.CMakeName)
		w.field("VERSION", p.Revision())
		w.field("HOMEPAGE", p.Homepage())
		w.field("FOLDER", p.Repo)
		w.field("TOOL", string(p.Lookup.Tool))
		w.field("DOWNLOAD", string(p.Lookup.Download))
		w.flag("LOCAL_FIRST", p.Lookup.LocalFirst)
		w.flag("SYSTEM_FALLBACK", p.SystemFallback)
		w.field("FIND_VERSION", p.FindVersion)
		w.field("FIND_ARG", p.FindArgs...)
		w.field("ANSWER_FIND", string(p.Settings.AnswerFind))
		w.field("OPTION", p.Options...)
		w.field("SOURCE_SUBDIR", p.SourceSubdir)
		w.field("INCLUDE", p.Source.Include)
		w.flag("EXCLUDE_FROM_ALL", p.ExcludeFromAll)
		w.field("MAIN_TARGET", p.Settings.MainTarget)
		w.field("SYSTEM_LIBRARY", p.Settings.SystemLibraries...)
		w.field("HIDES_ON", p.HidingPlatforms()...)
		w.field("WITHHELD", p.WithheldKeys()...)
		for _, tree := range p.Trees {
			if tree.Platform == nil {
				w.treeFields(tree)
			} else {
				w.field("PLATFORM", tree.Machine())
			}
		}
	})
	for _, tree := range p.Trees {
		if tree.Platform != nil {
			w.record(p.Name+" on "+tree.Machine(), func() { w.treeFields(tree) })
		}
	}
}

func (w *cmakeWriter) treeFields(tree *plan.Tree) {
	w.field("TREE", tree.Repo)
	if git := tree.Git; git != nil {
		w.field("REMOTE", git.Remotes...)
		w.field("REF", cmp.Or(git.Commit, git.Ref))
		w.flag("HISTORY", git.History)
		// The first release checked those out, so this keeps a build from reusing its tree.
		w.flag("SKIPS_SUBMODULES", tree.Locked != nil && tree.Locked.SkipsSubmodules)
		w.field("SUBMODULE_CONFIG", git.SubmoduleConfig...)
	} else {
		w.field("URL", tree.Archive.URLs...)
		if !slices.Equal(tree.Archive.URLs, []string{tree.Source.URL}) {
			w.field("ORIGIN", tree.Source.URL)
		}
		w.field("HASH", tree.Archive.Hash.String())
		w.field("HASH_URL", tree.Archive.HashURLs...)
	}
	for _, patch := range tree.Patches {
		w.field("PATCH", patch.Path)
		w.field("PATCH_WITH", patchCommand(patch))
	}
}
