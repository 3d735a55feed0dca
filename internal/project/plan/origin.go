package plan

import (
	"cmp"
	"regexp"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

var (
	repositoryDownload = regexp.MustCompile(`^(https://[^/]+/[^/]+/[^/]+)/(?:archive|releases/download)/`)
	commitArchive      = regexp.MustCompile(`/archive/([0-9a-f]{7,40})\.(?:tar\.gz|zip)$`)
)

// Locate returns the repository and the ref of a source, or the zero value if its URL does not say.
func Locate(source resolver.Source) forge.Location {
	if source.Type == resolver.Git {
		return forge.Location{Repository: source.URL, Ref: source.Ref}
	}
	if len(source.Platforms) > 0 {
		return forge.Locate(source.Platforms[0].URL)
	}
	return forge.Locate(source.URL)
}

// Homepage returns the URL to show for a package: that of its repository if it is known.
func (p *Package) Homepage() string {
	url := p.Source.URL
	if len(p.Source.Platforms) > 0 {
		url = p.Source.Platforms[0].URL
	}
	if match := repositoryDownload.FindStringSubmatch(url); match != nil {
		return match[1]
	}
	return url
}

// Revision returns the version to show for a package. In the older dialects of
// cpmfile.json that is the commit, beside which "version" is only a minimum.
func (p *Package) Revision() string {
	match := commitArchive.FindStringSubmatch(p.Source.URL)
	if match != nil && p.Lookup.Tool == resolver.CPMUtil {
		return match[1]
	}
	return cmp.Or(p.Version, "unknown")
}
