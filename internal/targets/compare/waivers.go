package compare

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// waiverFor returns the reason of a package's first waiver that covers a cause in any of some files, or "".
func (r *reporter) waiverFor(pkg *Package, c cause, files []string) string {
	if pkg == nil {
		return ""
	}
	for _, w := range pkg.Settings.CompileWaivers {
		coversFile := w.File == "" || slices.ContainsFunc(files, func(file string) bool {
			return workspace.Globs{w.File}.Covers(strings.TrimLeft(file, "/"))
		})
		if coversFile && cmp.Or(w.Define, c.define) == c.define && cmp.Or(w.Flags, c.flags) == c.flags {
			r.waivers[w.Pos] = true
			return w.Reason
		}
	}
	return ""
}

// warnOfIdleWaivers warns of each waiver of a package that has covered nothing.
func (r *reporter) warnOfIdleWaivers(pkg *Package) {
	for _, w := range pkg.Settings.CompileWaivers {
		if !r.waivers[w.Pos] {
			r.diagnostics.Warnf(w.Pos, pkg.Name, "the waiver covers nothing in this build; remove it, unless another needs it")
		}
	}
}
