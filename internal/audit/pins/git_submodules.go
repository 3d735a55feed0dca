package pins

import (
	"errors"
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxGitmodulesSize is that of a .gitmodules with some 8,000 sections.
const maxGitmodulesSize = 1 << 20

// A gitSubmodule is one section of .gitmodules.
type gitSubmodule struct {
	Path, URL string
	// Line is that of the section's header.
	Line int
	// Commit is what the index records, or "" if there is no readable index.
	Commit string
}

func (m gitSubmodule) declaration() Declaration {
	pos := resolver.Position{File: ".gitmodules", Line: m.Line}
	d := Declaration{System: CMake, Form: "submodule", Name: path.Base(m.Path), Pos: pos, Checkout: m.Path}
	d.setRepository(Submodule, m.URL, parseRef(m.Commit))
	return d
}

// gitSubmodules returns the submodules of the checkout at the root, and adds to the diagnostics.
func gitSubmodules(ws *workspace.Workspace, diagnostics *resolver.Diagnostics) []gitSubmodule {
	pos := resolver.Position{File: ".gitmodules"}
	file, err := input.Read(ws.FS, pos.File, maxGitmodulesSize)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			diagnostics.Errorf(pos, "", "cannot read the file: %v", err)
		}
		return nil
	}
	if !input.Check(file, input.UTF8Program("git"), "", diagnostics) {
		return nil
	}
	listed, badLines := parseGitmodules(string(file.Text))
	if len(badLines) > 0 {
		diagnostics.Warnf(resolver.Position{File: pos.File, Line: badLines[0]}, "",
			"git cannot read this line, so a submodule may be missed; correct it")
	}
	index := ws.GitIndex()
	commits := index.Submodules
	unlisted := maps.Clone(commits)
	var found []gitSubmodule
	for _, m := range listed {
		m.Commit = commits[m.Path]
		// If the index has other submodules and lacks this one, the section is left over from a removed one.
		wasRemoved := m.Commit == "" && index.Complete && len(commits) > 0
		if m.Path != "" && !wasRemoved {
			found = append(found, m)
			delete(unlisted, m.Path)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(unlisted)) {
		diagnostics.Warnf(pos, name,
			"git's index has this submodule, and the file has no section for it; add one, or remove it with git rm")
	}
	return found
}
