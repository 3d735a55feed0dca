package pins

import (
	"errors"
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/resolver"
)

// A checkout's submodules are read without running git, which would obey the
// checkout's own configuration.

// maxSize is that of a .gitmodules with some 8,000 sections.
const maxSize = 1 << 20

// A gitSubmodule is one section of .gitmodules.
type gitSubmodule struct {
	Path, URL string
	Line      int
	// Commit is what the index records, or "" if there is no readable index.
	Commit string
}

func (m gitSubmodule) declaration() Declaration {
	pos := resolver.Position{File: ".gitmodules", Line: m.Line}
	d := Declaration{System: CMake, Form: "submodule", Name: path.Base(m.Path), Pos: pos}
	d.setRepository(Submodule, m.URL, parseRef(m.Commit))
	return d
}

// gitSubmodules returns those of the checkout at the root of fsys. A section that
// the index does not bear out is left over from a removed submodule.
func gitSubmodules(fsys fs.FS, diagnostics *resolver.Diagnostics) []gitSubmodule {
	pos := resolver.Position{File: ".gitmodules"}
	data, err := input.Bytes(fsys, pos.File, maxSize)
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			diagnostics.Errorf(pos, "", "cannot read the file: %v", err)
		}
		return nil
	}
	text, encoding := input.Decode(data)
	if pos.Line = input.ConflictLine(text); pos.Line > 0 {
		diagnostics.Errorf(pos, "", input.Conflict)
		return nil
	}
	if encoding.IsUTF16() {
		diagnostics.Warnf(resolver.Position{File: pos.File, Line: 1}, "", "%s", input.UTF16("git"))
	}
	listed, faults := sections(string(text))
	if len(faults) > 0 {
		diagnostics.Warnf(resolver.Position{File: pos.File, Line: faults[0]}, "", "git cannot read this line, so a submodule may be missed; correct it")
	}
	commits, complete := gitlinks(readIndex(fsys))
	unlisted := maps.Clone(commits)
	var found []gitSubmodule
	for _, s := range listed {
		if s.Commit = commits[s.Path]; s.Path != "" && (s.Commit != "" || !complete || len(commits) == 0) {
			found = append(found, s)
			delete(unlisted, s.Path)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(unlisted)) {
		diagnostics.Warnf(pos, name, "git's index has this submodule, and the file has no section for it; add one, or remove it with git rm")
	}
	return found
}
