package plan

import (
	"cmp"
	"strings"
)

// PackageLike returns the first package that a library's name may stand for, such as zlib for "z", or nil.
func (p *Plan) PackageLike(name string) *Package {
	for _, pkg := range p.Packages {
		if pkg.IsLike(name) {
			return pkg
		}
	}
	return nil
}

// IsLike reports whether a library's name may stand for the package.
func (p *Package) IsLike(name string) bool {
	stem := NameStem(name)
	return NameStem(p.Name) == stem || NameStem(p.CMakeName) == stem
}

// NameStem returns what is left of a library's name without case, punctuation, "lib", "static" and "shared".
// rules/visible.cmake has the same rule.
func NameStem(name string) string {
	stem := strings.NewReplacer("-", "", "_", "", ".", "").Replace(strings.ToLower(name))
	for _, suffix := range []string{"static", "shared", "lib"} {
		stem = cmp.Or(strings.TrimSuffix(stem, suffix), stem)
	}
	return cmp.Or(strings.TrimPrefix(stem, "lib"), stem)
}
