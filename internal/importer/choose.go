package importer

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/audit"
	"github.com/lockstep-build/lockstep/internal/partial"
	"github.com/lockstep-build/lockstep/internal/pins"
	"github.com/lockstep-build/lockstep/internal/plan"
	"github.com/lockstep-build/lockstep/internal/unidiff"
	"github.com/lockstep-build/lockstep/internal/upstream"
)

// An entry is one key of the new manifest.
type entry struct {
	key, repo string
	// source is the pin that says what to fetch.
	source pins.Pin
	// bazel and cmake are the pins that say how each build uses it. Either may be nil.
	bazel, cmake *pins.Pin
	// replaces holds all the declarations that the entry stands for.
	replaces []pins.Pin
}

func nameOf(p *pins.Pin) string { return partial.Show(cmp.Or(p.Name, p.Module)) }

// choose returns the entries for one dependency: one, or one for each of several versions side by side.
func (im *importer) choose(d *audit.Dependency) []*entry {
	live := slices.Concat(d.Of(pins.Bazel), d.Of(pins.CMake))
	slices.SortStableFunc(live, importance)
	ignored := func(p pins.Pin) bool {
		return im.Settings.Packages[p.Name].Ignore || im.Settings.Packages[p.Module].Ignore
	}
	switch {
	case len(live) == 0 || slices.ContainsFunc(live, ignored) || slices.ContainsFunc(live, func(p pins.Pin) bool { return p.Manifest }):
		return nil
	case d.Only == pins.Bazel && slices.ContainsFunc(live, func(p pins.Pin) bool { return p.Module != "" || p.IsRuleSet() }):
		return nil // these belong in Bazel's own files
	case d.Verdict == audit.Agree || d.Only != "":
		var entries []*entry
		for _, same := range d.Clusters(live, im.Refs) {
			entries = append(entries, im.entryOf(d, same, same)...)
		}
		return entries
	}
	preferred := slices.DeleteFunc(slices.Clone(live), func(p pins.Pin) bool { return p.System != im.Prefer })
	if len(preferred) == 0 {
		if i := slices.IndexFunc(live, func(p pins.Pin) bool { return p.Doubt+p.PatchDoubt != "" }); i >= 0 && d.Verdict != audit.Differ {
			im.lose(&live[i], "left as it is, since %s", cmp.Or(live[i].Doubt, live[i].PatchDoubt))
		} else {
			im.Diagnostics.Errorf(live[0].Pos, d.Upstream, "the builds are not known to agree (%s); pass --prefer bazel or --prefer cmake", d.Reason)
		}
		return nil
	}
	// The other build's pin may be the only one with a URL for the chosen revision.
	clusters := d.Clusters(slices.Concat(preferred[:1], slices.DeleteFunc(slices.Clone(live), func(p pins.Pin) bool {
		return p.Pos == preferred[0].Pos && p.Name == preferred[0].Name
	})), im.Refs)
	entries := im.entryOf(d, clusters[0], live)
	for _, p := range slices.Concat(clusters[1:]...) {
		if entries != nil {
			im.lose(&p, "its pin (%s) gives way to the one at %s (%s)", describe(&p), preferred[0].Pos, describe(&preferred[0]))
		}
	}
	return entries
}

func describe(p *pins.Pin) string {
	switch {
	case p.PatchDoubt != "":
		return p.ShortVersion() + ", where " + p.PatchDoubt
	case len(p.Patches) > 0:
		return p.ShortVersion() + ", patched"
	}
	return p.ShortVersion()
}

// importance puts first MODULE.bazel, which Bazel prefers, and the files nearest to the root.
func importance(a, b pins.Pin) int {
	rank := func(p pins.Pin) int {
		if strings.HasSuffix(p.Pos.File, "MODULE.bazel") {
			return -1
		}
		return strings.Count(p.Pos.File, "/")
	}
	return cmp.Compare(rank(a), rank(b))
}

// entryOf makes an entry from pins of one revision, to replace the given ones.
func (im *importer) entryOf(d *audit.Dependency, same, replaces []pins.Pin) []*entry {
	e := &entry{replaces: replaces}
	for i, p := range slices.Backward(replaces) {
		if p.System == pins.Bazel {
			e.bazel = &replaces[i]
		} else {
			e.cmake = &replaces[i]
		}
	}
	e.source = slices.MinFunc(same, func(a, b pins.Pin) int { return cmp.Compare(im.unfitness(&a), im.unfitness(&b)) })
	if e.source.Source == pins.Registry && e.cmake != nil && e.source.Doubt == "" {
		im.cloneModule(e)
	}
	p := &e.source
	switch cause := obstacle(p); {
	case cause != "":
		im.lose(p, "left as it is, since %s", cause)
		return nil
	case e.bazel != nil && !stripsTopFolder(e.bazel) && d.Only != "":
		im.lose(e.bazel, "left as it is, since its strip_prefix goes below the top folder")
		return nil
	case e.bazel != nil && !stripsTopFolder(e.bazel):
		im.refuse(e.bazel, "its strip_prefix goes below the top folder, which no manifest can say, so its labels would change")
	case p.Source != pins.Archive && !im.format.holdsGit:
		im.refuse(p, "a cpmfile.json holds no git source, and an archive may have other files; import to a versions.json")
	case plan.SecretIn(urlOf(p)) != "":
		im.refuse(p, "its URL has "+plan.SecretIn(urlOf(p))+", which does not belong in a manifest; use .netrc or a git credential helper")
	case strings.ContainsFunc(urlOf(p)+p.Version(), func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`$#\`, r) }):
		im.refuse(p, `its URL or tag has white space or one of "$#\", which a manifest does not take as text`)
	}
	return []*entry{e}
}

func (im *importer) refuse(p *pins.Pin, cause string) {
	im.Diagnostics.Errorf(p.Pos, nameOf(p), "%s. To leave it out, add \"# gazelle:lockstep_package %s ignore=true\" to the root BUILD file", cause, quote(nameOf(p)))
}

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
	case slices.ContainsFunc(p.Patches, func(patch unidiff.Patch) bool { return patch.Strip < 0 }):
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

// name gives each entry CMake's name as its key, and keeps Bazel's for its
// repository. It drops an entry whose names are taken.
func (im *importer) name(entries []*entry, all []pins.Pin) []*entry {
	taken := map[string]*pins.Pin{}
	for i, p := range all {
		if p.Manifest {
			taken["key "+strings.ToLower(p.Name)] = &all[i]
		}
	}
	entries = slices.DeleteFunc(entries, func(e *entry) bool {
		e.key = cmp.Or(e.cmake, e.bazel).Name
		if !isPlainName(e.key) {
			e.key = path.Base(e.source.Project)
		}
		if e.repo = strings.ToLower(e.key); e.bazel != nil {
			e.repo = e.bazel.Name
		} else if e.repo != "" && !unicode.IsLetter(rune(e.repo[0])) || strings.Contains(e.repo, "+") {
			e.repo = "lib" + strings.ReplaceAll(e.repo, "+", "p")
		}
		if !isPlainName(e.key) || !isPlainName(e.repo) {
			im.lose(&e.source, "left as it is, since its name cannot be evaluated, or cannot be a key")
			return true
		}
		names := []string{"key " + strings.ToLower(e.key), "repository " + strings.ToLower(e.repo)}
		if other := cmp.Or(taken[names[0]], taken[names[1]]); other != nil {
			im.lose(&e.source, "left as it is, since %s has the name with another source", other.Pos)
			return true
		}
		taken[names[0]], taken[names[1]] = &e.source, &e.source
		return false
	})
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.key, b.key) })
	return entries
}

func isPlainName(name string) bool {
	return strings.Trim(name, ".") != "" && !strings.ContainsFunc(name, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("._+-", r)
	})
}

func (im *importer) completeHash(e *entry) {
	p := &e.source
	if p.Source != pins.Archive || im.format.takes(p.Hash) {
		return
	}
	hash, err := im.Hash(e.key, urlOf(p), p.Hash, im.format.algorithm)
	if err != nil {
		im.refuse(p, "the manifest needs the archive's "+im.format.algorithm+", and the download failed: "+err.Error())
	}
	p.Hash = hash
}
