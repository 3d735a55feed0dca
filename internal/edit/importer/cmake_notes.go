package importer

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
)

// oldestCMake is the first version that can run deps.cmake.
const oldestCMake = "3.24"

// noteStaleVariables notes each variable that gave an entry's version, and that stays because other code reads it.
func (ed *cmakeEditor) noteStaleVariables(e *entry) {
	for _, d := range e.cmakeMove.declarations {
		for _, name := range d.sourceInputs() {
			ed.noteIfStale(e, d.command, d.name, name)
		}
	}
	for _, setter := range e.dropped {
		for _, name := range setter.sourceInputs() {
			if ed.readInside[name] != "" {
				ed.noteIfStale(e, setter, nameOf(e.cmake), name)
			}
		}
	}
}

// noteIfStale notes a variable that went into a deleted command of a dependency, unless it is deleted too.
func (ed *cmakeEditor) noteIfStale(e *entry, deleted *command, dependency, name string) {
	setters := ed.cmake.setters(name)
	isFolder := isBuiltIn(name) || strings.HasSuffix(name, "_DIR")
	if isFolder || slices.ContainsFunc(setters, func(c *command) bool { return ed.gone[c] }) {
		return
	}
	readers := slices.DeleteFunc(slices.Clone(ed.cmake.mentions[name]), func(c *command) bool {
		return ed.gone[c] || slices.Contains(setters, c)
	})
	place := slices.Concat(setters, readers, []*command{deleted})[0]
	text := name + " no longer says what is fetched; keep it in step with the manifest, or do without it"
	if file := ed.readInside[name]; file != "" {
		text += ". It stays since " + file + " may read it"
	}
	e.toDo = append(e.toDo, note{resolver.Position{File: place.file.path}, dependency, text})
}

// uncheckedVariables returns a note for each variable that is deleted, for an entry whose tree has not been seen.
func uncheckedVariables(e *entry) []note {
	var notes []note
	for _, setter := range e.dropped {
		notes = append(notes, note{resolver.Position{File: setter.file.path}, nameOf(e.cmake),
			setter.arg(0) + " is deleted; set it again if the package's own CMake, which was not downloaded, reads it"})
	}
	return notes
}

// versionNotes returns a note for each project that takes an entry from deps.cmake, and asks for an older CMake.
func (im *importer) versionNotes(entries []*entry) []note {
	projects := map[string]bool{}
	for _, e := range entries {
		for _, p := range e.pinsOf(pins.CMake) {
			projects["CMakeLists.txt"] = projects["CMakeLists.txt"] || !p.Unreachable
			if c := im.cmake.at[p.Pos]; c != nil && len(c.uses) > 0 {
				projects[c.uses[0].Entry] = true
			}
		}
	}
	var notes []note
	for file, isUser := range projects {
		c := im.cmake.first(file, "cmake_minimum_required")
		if !isUser || c == nil {
			continue
		}
		oldest, _, _ := strings.Cut(c.arg(1), "...")
		if !strings.Contains(oldest, "$") && cmaketext.CompareVersions(oldest, oldestCMake) < 0 {
			notes = append(notes, note{pos: c.pos(), text: "cmake_minimum_required allows CMake " + oldest +
				", and deps.cmake needs " + oldestCMake + "; raise it, which also turns on the newer policies"})
		}
	}
	return notes
}
