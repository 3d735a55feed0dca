package plan

import (
	"cmp"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// Locate returns the repository and the ref of a source, or the zero value if its URL does not say.
func Locate(source resolver.Source) forge.Location {
	if source.Type == resolver.Git {
		return forge.Location{Repository: source.URL, Ref: source.Ref}
	}
	return forge.Locate(firstURL(source))
}

// Homepage returns the URL to show for a package: that of its repository if it is known.
func (p *Package) Homepage() string {
	if p.Source.Type == resolver.Git {
		return p.Source.URL
	}
	return forge.Homepage(firstURL(p.Source))
}

// firstURL returns a source's URL or, for a prebuilt one, that of its first platform.
func firstURL(source resolver.Source) string {
	if len(source.Platforms) > 0 {
		return source.Platforms[0].URL
	}
	return source.URL
}

// Revision returns the version to show for a package. In the older dialects of
// cpmfile.json that is the commit, beside which "version" is only a minimum.
func (p *Package) Revision() string {
	if p.Lookup.Tool == resolver.CPMUtil {
		return cmp.Or(forge.ArchivedCommit(p.Source.URL), p.Version, "unknown")
	}
	return cmp.Or(p.Version, "unknown")
}
