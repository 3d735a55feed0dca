package pins

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/resolver"
)

// Findings are what was found out about a [Declaration]. No file states them, and no reader sets them.
type Findings struct {
	// These follow from the declaration and the project's settings. scanner.identify fills them in.

	// Origin is the upstream project, and the revision of it.
	upstream.Origin
	// Files are the downloads that an archive's URLs name, as [upstream.Origin.File].
	Files []string
	// Homes are all the places of the releases of a module that comes from a registry.
	Homes []string
	// ModuleVersion is what such a module's version says, where upstream has another name for it.
	ModuleVersion upstream.Revision
	// Doubt says why the revision cannot be relied on, or is "".
	Doubt string

	// These follow from the rest of the tree. The scan of each build fills them in.

	// ShadowedBy is a declaration that makes the build ignore this one. It is an earlier one, unless IsRedeclared.
	ShadowedBy   resolver.Position
	IsRedeclared bool
	// ReplacedBy is a setting of the project's by which the build may take the files from another place.
	ReplacedBy resolver.Position
	// Unreachable reports that the tree's root files do not lead to the declaration.
	Unreachable bool
	// Use says whether the build takes files from the pin's Checkout.
	Use Use

	// IsResolved reports that Bazel reads the declaration though it is in a dependency, since that is a module.
	IsResolved bool
	// KeptFor is the key of the package whose registry= names the pin's module, or "".
	KeptFor string

	// Effect sums up the patches. It is filled in last, since an override may add to them.
	Effect Effect
}

// Shadowed reports whether the build ignores the declaration.
func (f *Findings) Shadowed() bool { return f.ShadowedBy.File != "" }

// maxMirrors bounds the URLs of a pin by which it is paired with others.
const maxMirrors = 32

// identify works out which revision of which project a declaration fetches.
func (s *scanner) identify(d Declaration) Pin {
	var f Findings
	switch d.Source {
	case Archive:
		f = s.identifyArchive(d.URLs)
	case Clone:
		f = s.identifyRepository(d)
	case Submodule:
		f = s.identifyRepository(d)
		if strings.HasPrefix(d.URLs[0], ".") {
			f.Project = ""
			f.Doubt = "its URL is relative to the checkout's remote"
		} else if d.ref.Name == "" {
			f.Doubt = "git's index, which holds a submodule's commit, is missing or lacks it"
		}
	case Registry:
		f = s.identifyModule(d.Module, d.ref.Name)
	case Prebuilt:
		// A manifest gives one platform's archive, and AddCIPackage gives a repository's tag.
		if d.Manifest {
			f = s.identifyArchive(d.URLs)
			f.Files = nil
		} else {
			f = s.identifyRepository(d)
		}
	}
	f.Doubt = cmp.Or(d.sourceDoubt, f.Doubt)
	return Pin{Declaration: d, Findings: f}
}

// identifyArchive takes the origin from the URL that tells most: a forge's, or else the first.
func (s *scanner) identifyArchive(urls []string) (f Findings) {
	if len(urls) == 0 {
		return Findings{Doubt: "it has no URL that can be evaluated"}
	}
	for _, url := range urls {
		origin := upstream.OfArchive(s.unmirror(url))
		if origin.File != "" && len(f.Files) < maxMirrors {
			f.Files = append(f.Files, origin.File)
		}
		if f.Repository && origin.Project == f.Project {
			if relation, _ := upstream.Compare(f.Project, f.Revision, origin.Revision); relation == upstream.Different {
				f.Doubt = fmt.Sprintf("its URLs name both %s and %s", f.Revision.Name, origin.Revision.Name)
			}
		}
		if detail(origin) > detail(f.Origin) {
			f.Origin = origin
		}
	}
	if f.Revision.Kind == 0 {
		f.Doubt = cannotEvaluate(urls...)
	}
	return f
}

// detail scores how much an origin tells. The project counts as much as the rest together.
func detail(origin upstream.Origin) (score int) {
	if origin.Project != "" {
		score += 2
	}
	if origin.Repository {
		score++
	}
	if origin.Revision.Kind != 0 {
		score++
	}
	return score
}

func (s *scanner) identifyRepository(d Declaration) Findings {
	remote := d.URLs[0]
	f := Findings{Origin: upstream.OfRemote(s.unmirror(remote)), Doubt: cannotEvaluate(d.ref.Name)}
	if f.Project == "" {
		f.Doubt = cmp.Or(cannotEvaluate(remote), "its URL names no repository")
	}
	if partial.Known(d.ref.Name) {
		f.Revision = d.ref
	}
	return f
}

func (s *scanner) identifyModule(module, version string) Findings {
	f := Findings{Origin: s.registry.Origin(module, version), Doubt: cannotEvaluate(version)}
	f.Homes = s.registry.Projects(module)
	if f.Revision.Kind == upstream.Release {
		f.ModuleVersion = upstream.ModuleRevision(version)
	}
	if version == "" {
		f.Doubt = "it names no version, so the module graph chooses one"
	} else if f.Doubt != "" {
		f.Revision = upstream.Revision{}
	}
	return f
}

// unmirror undoes the project's own mirror settings, which a hand-written URL may follow too.
func (s *scanner) unmirror(url string) string {
	for _, m := range s.settings.Mirrors {
		if rest, ok := strings.CutPrefix(url, m.To); ok {
			return m.From + rest
		}
	}
	return url
}
