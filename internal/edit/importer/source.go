package importer

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// penalty orders the pins of one revision as sources. The best has the lowest: it needs no download,
// and has a hash or a commit. Each fault in the list weighs more than all those after it.
func (im *importer) penalty(e *entry, p *pins.Pin) int {
	score := 0
	for _, fault := range []bool{
		obstacle(p) != "",
		p.Source != pins.Archive && !im.format.holdsGit,
		p.Source == pins.Submodule,
		im.Apply && e.prefer != "" && p.System != e.prefer,
		p.Source == pins.Archive && !im.format.takes(p.Hash),
		p.Hash.Hex == "" && p.Revision.Kind != upstream.Commit,
		e.prefer != "" && p.System != e.prefer,
		p.Source != pins.Archive,
	} {
		score *= 2
		if fault {
			score++
		}
	}
	return score
}

// doubtOf says why a pin or its patches are not fully known, or returns "".
func doubtOf(p *pins.Pin) string { return cmp.Or(p.Doubt, p.PatchDoubt) }

// obstacle says why a pin cannot be the source of an entry, or returns "".
func obstacle(p *pins.Pin) string {
	switch {
	case doubtOf(p) != "":
		return doubtOf(p) + declarePlainly
	case p.Source == pins.Registry:
		return "only the registry knows the URL of this version; give CMake that version, and pass --prefer cmake"
	case p.Source == pins.Prebuilt:
		return "it is prebuilt for each platform; keep the pin"
	case !partial.Known(urlOf(p)):
		return "lockstep cannot evaluate " + partial.Label(urlOf(p)) + "; write the URL out"
	case slices.ContainsFunc(p.Patches, func(patch pins.Patch) bool { return patch.Strip < 0 }):
		return "it runs patch without -p; give it one, such as -p1"
	}
	return ""
}

// unsafeSource says what an entry would silently drop of the pins that it replaces, or returns nil.
func unsafeSource(e *entry) *note {
	for _, p := range e.replaces {
		switch {
		case p.Shadowed():
		case doubtOf(&p) != "":
			return about(&p, doubtOf(&p)+", so lockstep cannot show that the tree stays the same"+declarePlainly)
		case !hasPlainBuildFile(&p):
			return about(&p, "its BUILD file cannot be evaluated; put it in a file, and name that with build_file")
		case p.System == pins.CMake && !isPlainValue(p.SourceSubdir):
			return about(&p, "its SOURCE_SUBDIR is known only when CMake runs; write it out")
		case p.System == pins.CMake && p.SourceSubdir != e.cmake.SourceSubdir:
			return about(&p, "its SOURCE_SUBDIR is not that of "+e.cmake.Pos.String()+"; make them alike")
		}
	}
	if p := &e.source; p.Revision.Kind == upstream.Branch && !p.Manifest && p.Hash.Hex == "" {
		return about(p, "it follows the branch "+p.Version()+", and the lock would hold it still; pin a tag or a commit")
	}
	return nil
}

// cloneModule turns an entry's source from a registry's version into a clone of CMake's repository,
// at the version's commit or at a tag that is spelled as CMake's is. If it finds neither, it changes nothing.
func cloneModule(e *entry) {
	p := &e.source
	if !e.cmake.Repository || e.cmake.Project == "" {
		return
	}
	if p.Revision.Kind != upstream.Commit {
		tag := e.cmake.Revision
		mayBeTag := tag.Kind == upstream.Tag || tag.Kind == upstream.Ref
		parts := numberedTag.FindStringSubmatch(tag.Name)
		if p.Revision.Kind != upstream.Release || !mayBeTag || parts == nil {
			return
		}
		p.Revision = upstream.Revision{Kind: upstream.Tag, Name: parts[1] + p.Revision.Name}
		e.lose(p, "only the registry knows its URL, so the tag %s is modelled on CMake's; "+
			"`lockstep lock` fails if there is none", p.Revision.Name)
	}
	p.Source = pins.Clone
	p.URLs = e.cmake.URLs
	if e.cmake.Source == pins.Archive {
		p.URLs = []string{e.cmake.Remote() + ".git"}
	}
}

// numberedTag matches a tag that ends in its only number, such as "release-1.2", and captures what comes before that.
var numberedTag = regexp.MustCompile(`^(\D*)\d[\d.-]*$`)

// stripsTopFolder reports whether a pin's strip_prefix removes at most an archive's top folder, as a manifest does.
func stripsTopFolder(p *pins.Pin) bool {
	if p.Source == pins.Clone {
		return p.StripPrefix == ""
	}
	return !strings.Contains(partial.Blank(strings.TrimPrefix(p.StripPrefix, "./")), "/")
}

// urlOf returns the origin among a pin's URLs. A mirror's is longer, since it holds the origin's.
func urlOf(p *pins.Pin) string {
	best := ""
	for _, url := range p.URLs {
		isSameFile := p.Source != pins.Archive || upstream.OfArchive(url).File == p.File
		isShortest := best == "" || len(url) < len(best)
		if isSameFile && isShortest {
			best = url
		}
	}
	if best == "" && len(p.URLs) > 0 {
		return p.URLs[0]
	}
	return best
}

// completeHash downloads the archive of one of an entry's pins and sets its hash, unless the format takes its own.
func (im *importer) completeHash(ctx context.Context, e *entry, p *pins.Pin) {
	if p.Manifest || p.Source != pins.Archive || im.format.takes(p.Hash) {
		return
	}
	request := store.FileRequest{Name: e.key, Origin: urlOf(p), URLs: im.Settings.Mirrors.Apply(urlOf(p)), Hash: p.Hash}
	hash, err := im.Fetcher.Files.Hash(ctx, request, im.format.algorithm)
	if err != nil {
		im.refuse(e, p, "the manifest needs the archive's "+im.format.algorithm+", and the download failed: "+err.Error())
	}
	p.Hash = hash
}
