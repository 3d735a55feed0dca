package importer

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
)

// unfitness orders the pins of one revision. The best needs no download, and has a hash or a commit.
func (im *importer) unfitness(p *pins.Pin) int {
	score := 0
	for _, fault := range []bool{
		obstacle(p) != "",
		p.Source != pins.Archive && !im.format.holdsGit,
		p.Source == pins.Archive && !im.format.takes(p.Hash),
		p.Hash.Hex == "" && p.Revision.Kind != upstream.Commit,
		im.Prefer != "" && p.System != im.Prefer,
		p.Source != pins.Archive,
	} {
		if score *= 2; fault {
			score++
		}
	}
	return score
}

// obstacle says why a pin cannot be the source of an entry, or returns "".
func obstacle(p *pins.Pin) string {
	switch {
	case p.Doubt+p.PatchDoubt != "":
		return cmp.Or(p.Doubt, p.PatchDoubt)
	case p.Source == pins.Registry:
		return "only the registry knows the URL of this version"
	case p.Source == pins.Prebuilt:
		return "it is prebuilt for each platform"
	case !partial.Known(urlOf(p)):
		return "lockstep cannot evaluate " + partial.Label(urlOf(p))
	case slices.ContainsFunc(p.Patches, func(patch pins.Patch) bool { return patch.Strip < 0 }):
		return "it runs patch without -p"
	}
	return ""
}

// cloneModule finds a source for a registry's version: its commit, or a tag that is spelled as CMake's is.
func (im *importer) cloneModule(e *entry) {
	p, tag := &e.source, e.cmake.Revision
	start := strings.IndexAny(tag.Name, "0123456789")
	switch {
	case !e.cmake.Repository || e.cmake.Project == "":
		return
	case p.Revision.Kind == upstream.Commit:
	case p.Revision.Kind == upstream.Release && (tag.Kind == upstream.Tag || tag.Kind == upstream.Ref) && start >= 0 && strings.Trim(tag.Name[start:], "0123456789.-") == "":
		p.Revision = upstream.Revision{Kind: upstream.Tag, Name: tag.Name[:start] + p.Revision.Name}
		im.lose(p, "only the registry knows its URL, so the tag %s is modelled on CMake's; `lockstep lock` fails if there is none", p.Revision.Name)
	default:
		return
	}
	if p.Source, p.URLs = pins.Clone, e.cmake.URLs; e.cmake.Source == pins.Archive {
		p.URLs = []string{e.cmake.Remote() + ".git"}
	}
}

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
		if (p.Source != pins.Archive || upstream.OfArchive(url).File == p.File) && (best == "" || len(url) < len(best)) {
			best = url
		}
	}
	if best == "" && len(p.URLs) > 0 {
		return p.URLs[0]
	}
	return best
}

func (im *importer) completeHash(ctx context.Context, e *entry) {
	p := &e.source
	if p.Source != pins.Archive || im.format.takes(p.Hash) {
		return
	}
	request := store.FileRequest{Name: e.key, Origin: urlOf(p), URLs: im.Settings.Mirrors.Apply(urlOf(p)), Hash: p.Hash}
	hash, err := im.Fetcher.Files.Hash(ctx, request, im.format.algorithm)
	if err != nil {
		im.refuse(p, "the manifest needs the archive's "+im.format.algorithm+", and the download failed: "+err.Error())
	}
	p.Hash = hash
}
