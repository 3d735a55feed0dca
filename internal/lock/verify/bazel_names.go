package verify

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
)

// A naming is a way in which Bazel names the folders of repositories. Each version
// leaves the folders of the others in the output base, where they go stale.
type naming int

const (
	// plainNames are those of WORKSPACE, such as "fmt".
	plainNames naming = iota
	// tildeNames are those of Bzlmod in Bazel 7, such as "_main~deps~fmt".
	tildeNames
	// plusNames are those of Bzlmod from Bazel 8, such as "+deps+fmt".
	plusNames
)

func namingOf(dir string) naming {
	switch name := filepath.Base(dir); {
	case strings.Contains(name, "~"):
		return tildeNames
	case strings.Contains(name, "+"):
		return plusNames
	}
	return plainNames
}

// unusedNamings returns the namings that the workspace's Bazel does not use, of those that
// some folders have. If Bazel cannot be asked it returns none, so that every folder is judged.
func (w BazelWorkspace) unusedNamings(ctx context.Context, copies []Copy) []naming {
	major := w.Major
	// A flag may choose a naming. To ask for the flags starts a server, so that waits until a folder has the naming.
	mayHaveFlag := func(flag string, chosen naming) bool {
		if !slices.ContainsFunc(copies, func(c Copy) bool { return namingOf(c.Dir) == chosen }) {
			return false
		}
		flags, err := w.bazel(ctx, slices.Concat([]string{"info"}, w.flags, []string{"starlark-semantics"})...)
		return err != nil || strings.Contains(flags, flag+"=true")
	}
	switch {
	case major < 7:
		return nil
	case major == 7 && mayHaveFlag("incompatible_use_plus_in_repo_names", plusNames):
		return []naming{tildeNames}
	case major == 7:
		return []naming{plusNames}
	case major == 8 && mayHaveFlag("enable_workspace", plainNames):
		return []naming{tildeNames}
	}
	return []naming{tildeNames, plainNames}
}

// checkFiller finds out whether another major version of Bazel has filled an output base that the user has chosen.
// If so it sets IsForeign, and takes the namings for unused that this other version does not use.
func (w *BazelWorkspace) checkFiller(ctx context.Context, p *plan.Plan) {
	copies := w.copiesIn(w.OutputBase, p)
	if w.Major == 0 || len(copies) == 0 {
		return
	}
	// The link leads to the Bazel that has run there last, which may have been removed since.
	var last int
	label, _ := os.ReadFile(filepath.Join(w.OutputBase, "install", "build-label.txt"))
	_, _ = fmt.Sscanf(string(label), "%d", &last)
	used := w.namingsInUse(copies)
	if last != 0 && last != w.Major {
		w.IsForeign = true
		used = namingsOfVersion(last, copies)
	} else {
		unused := w.unusedNamings(ctx, copies)
		w.IsForeign = !slices.ContainsFunc(used, func(n naming) bool { return !slices.Contains(unused, n) })
	}
	if w.IsForeign {
		w.unused = slices.DeleteFunc([]naming{plainNames, tildeNames, plusNames}, func(n naming) bool {
			return slices.Contains(used, n)
		})
	}
}

// namingsOfVersion returns the namings of those copies that a major version of Bazel has most likely fetched.
func namingsOfVersion(major int, copies []Copy) []naming {
	hasPlus := slices.ContainsFunc(copies, func(c Copy) bool { return namingOf(c.Dir) == plusNames })
	switch {
	case major <= 7:
		return []naming{plainNames, tildeNames}
	case hasPlus:
		return []naming{plusNames}
	}
	return []naming{plainNames}
}

// namingsInUse returns the namings of the copies that the last build has linked into its
// execution root. If it has linked none, it returns those of all the repositories that tell a naming.
func (w BazelWorkspace) namingsInUse(copies []Copy) []naming {
	var linked, all []naming
	roots, _ := os.ReadDir(filepath.Join(w.OutputBase, "execroot"))
	for _, c := range copies {
		all = append(all, namingOf(c.Dir))
		for _, root := range roots {
			if exists(filepath.Join(w.OutputBase, "execroot", root.Name(), "external", filepath.Base(c.Dir))) {
				linked = append(linked, namingOf(c.Dir))
			}
		}
	}
	if linked != nil {
		return linked
	}
	entries, _ := os.ReadDir(filepath.Join(w.OutputBase, "external"))
	for _, entry := range entries {
		if n := namingOf(entry.Name()); n != plainNames { // every version has some plain ones, such as bazel_tools
			all = append(all, n)
		}
	}
	return all
}
