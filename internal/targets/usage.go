package targets

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A usage is what a program gets by linking a library: CMake's usage requirements,
// with those that come from the library's dependencies.
type usage struct {
	compilation
	// asked is the search path that CMake gives to users. In the compilation, all its folders are plain ones.
	asked searchPath
	// links are the other libraries that the program must link. They include those in uses.
	links []*probe.Library
	// linkFlags are the rest of the link line, such as system libraries.
	linkFlags []probe.Flag
}

// usage returns what a library's probe shows of it. The result is cached, so the caller must not change its slices.
func (b *cmakeBuild) usage(library *probe.Library) usage {
	u, known := b.usages[library]
	if known {
		return u
	}
	u.compilation = b.compilation(library.Probe.CompileGroups...)
	u.asked = u.searchPath
	// Bazel hands on include folders of one kind only.
	u.searchPath = searchPath{includes: unique(u.all())}
	u.links, u.linkFlags = b.linkLine(library.Probe)

	// A shared library hides what it links, but in Bazel a program links all of it.
	ownLinks, ownFlags := b.linkLine(library.Own)
	u.links = append(u.links, ownLinks...)
	for _, f := range ownFlags {
		if f.LinksLibrary() {
			u.linkFlags = append(u.linkFlags, f)
		}
	}
	u.links = append(u.links, b.compilation(library.Own.CompileGroups...).uses...)

	self := []*probe.Library{library}
	u.uses = without(u.uses, self)
	u.links = without(slices.Concat(u.uses, u.links, b.objectsOf(library), b.wholeArchives(library)), self)
	b.usages[library] = u
	return u
}

// usesOf returns the libraries whose interfaces come with a library's own.
func (b *cmakeBuild) usesOf(library *probe.Library) []*probe.Library { return b.usage(library).uses }

// linksOf returns the libraries that a program links because it links this one.
func (b *cmakeBuild) linksOf(library *probe.Library) []*probe.Library { return b.usage(library).links }

// linkLine returns the libraries of this build that a target links, and the other flags that Bazel needs to link it.
func (b *cmakeBuild) linkLine(target *probe.Target) (links []*probe.Library, others []probe.Flag) {
	baseline := parseFlags(b.survey.Baseline.Link.CommandFragments)
	_, flags := splitWholeArchives(parseFlags(target.Link.CommandFragments))
	for _, f := range flags {
		switch used := b.survey.MarkedLibrary(f.Value); {
		case used != nil:
			links = append(links, used)
		case !strings.HasPrefix(f.Name, "-") && b.isBuiltHere(f.Name):
			// The library's marker stands for its file.
		case slices.Contains(baseline, f) || f.IsForToolchain() || strings.HasPrefix(f.Name, "-Wl,-rpath"):
			// This is for Bazel to choose.
		default:
			others = append(others, f)
		}
	}
	return links, others
}

// isBuiltHere reports whether a file on a link line is an output of this build.
// CMake names those by a relative path, or by one in the build folder.
func (b *cmakeBuild) isBuiltHere(file string) bool {
	return !filepath.IsAbs(file) || b.artifactOwner(file) != nil
}

// artifactOwner returns the library whose build makes a file, or nil.
func (b *cmakeBuild) artifactOwner(file string) *probe.Library {
	for _, library := range b.survey.Libraries {
		if slices.Contains(library.Own.Artifacts, probe.Artifact{Path: file}) {
			return library
		}
	}
	return nil
}

// objectsOf returns the object libraries whose objects are among a library's sources.
func (b *cmakeBuild) objectsOf(library *probe.Library) []*probe.Library {
	var objects []*probe.Library
	for _, source := range slices.Concat(library.Own.Sources, library.Probe.Sources) {
		if owner := b.artifactOwner(source.Path); source.IsGenerated && owner != nil && owner != library {
			objects = append(objects, owner)
		}
	}
	return unique(objects)
}
