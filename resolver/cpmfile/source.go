package cpmfile

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// readSource fills in a package from an entry that is not prebuilt.
func (d dialect) readSource(common *shared, e entry.Entry, p *resolver.Package) {
	for _, key := range d.required {
		if field := e.Field(key); field.Text == "" {
			e.Errorf(field.Pos, "%q is missing, and %s requires it; add it", key, d.name)
		}
	}
	for _, key := range versionedFields {
		if field := e.Field(key); field.Text != "" && !slices.Contains(d.fields, key) {
			e.Warnf(field.Pos, "%q is ignored in %s; remove it, or check the dialect", key, d.name)
		}
	}

	r := d.revision(&common.filler, e)
	p.Version = forge.Canonical(cmp.Or(r.version, r.tag, r.commit))
	p.MinVersion = e.Text(d.minVersionField)
	p.Source = d.archive(e, r)
	p.Source.CacheKey = d.cacheKey(e, r)
	p.Patches = readPatches(common.patches, e)
	p.SourceSubdir = e.Inside("source_subdir", e.Field("source_subdir"))
	p.FindArgs = strings.Fields(e.Text("find_args"))
	for _, option := range e.Fields("options") {
		if cmaketext.SplitsList(option.Text) {
			e.Warnf(option.Pos, "CPMUtil cuts the option %q in two at the semicolon, while lockstep keeps it whole", option.Text)
		}
		if strings.TrimSpace(option.Text) != "" {
			p.Options = append(p.Options, option.Text)
		}
	}
	p.Lookup.Download = resolver.DownloadIfMissing
	if bundled := e.Field("bundled"); bundled.True() && bundled.Text != "unset" {
		p.Lookup.Download = resolver.DownloadPreferred
	}
}

// optional returns the text of one of versionedFields, if the dialect reads it.
func (d dialect) optional(e entry.Entry, key string) string {
	if !slices.Contains(d.fields, key) {
		return ""
	}
	return e.Text(key)
}

// A revision holds the fields that pick a download, with placeholders filled in.
type revision struct {
	version, tag, commit, artifact string
	snapshotSuffix                 string
}

func (d dialect) revision(f *filler, e entry.Entry) revision {
	r := revision{commit: d.optional(e, "sha"), snapshotSuffix: d.snapshotSuffix}
	for _, key := range d.versionFields {
		r.version = cmp.Or(r.version, e.Text(key))
	}
	r.tag, r.artifact = e.Text(d.tagField), e.Text("artifact")
	fillTag := func(placeholder, value string) { r.tag = f.fill(e, d.tagField, r.tag, placeholder, value) }
	fillArtifact := func(placeholder, value string) { r.artifact = f.fill(e, "artifact", r.artifact, placeholder, value) }
	if d.tagField == "version" {
		fillTag("%NUMERIC_VERSION%", e.Text("numeric_version"))
		fillArtifact("%NUMERIC_VERSION%", e.Text("numeric_version"))
		r.version = r.tag
		fillArtifact("%VERSION%", r.version)
	} else {
		fillTag("%VERSION%", r.version)
		fillArtifact("%VERSION%", r.version)
		fillArtifact("%TAG%", r.tag)
	}
	return r
}

func (d dialect) cacheKey(e entry.Entry, r revision) string {
	finished := map[string]string{"sha": r.commit[:min(4, len(r.commit))], "tag": r.tag}
	for _, key := range d.cacheKeys {
		if text := cmp.Or(finished[key], e.Text(key)); text != "" {
			return text
		}
	}
	return ""
}

// A locator returns a download's path below its repository, or "" if it does not apply.
type locator func(revision) string

func releaseAsset(r revision) string {
	return when(r.tag != "" && r.artifact != "", "releases/download/"+r.tag+"/"+r.artifact)
}
func tagArchive(r revision) string { return when(r.tag != "", "archive/refs/tags/"+r.tag+".tar.gz") }
func refArchive(r revision) string {
	return when(r.tag != "", "archive/"+forge.Canonical(r.tag)+".tar.gz")
}
func commitArchive(r revision) string {
	return when(r.commit != "", "archive/"+forge.Canonical(r.commit)+r.snapshotSuffix)
}
func masterArchive(r revision) string { return "archive/refs/heads/master" + r.snapshotSuffix }

func when(applies bool, location string) string {
	if applies {
		return location
	}
	return ""
}

func (d dialect) archive(e entry.Entry, r revision) resolver.Source {
	url, repo := e.Field("url"), e.Field("repo")
	source := resolver.Source{Type: resolver.Archive, URL: url.Text, Pos: url.Pos}
	switch {
	case url.Text != "":
	case repo.Text == "":
		e.Errorf(e.Pos(), `the entry has neither "url" nor "repo"; add one`)
	default:
		if strings.Contains(repo.Text, "://") {
			e.Warnf(repo.Pos, `"repo" is put after the host's own URL; write it as OWNER/NAME, and any other host than GitHub in "git_host"`)
		}
		location := ""
		for _, locate := range d.locators {
			location = cmp.Or(location, locate(r))
		}
		if location == "" && !slices.Contains(d.required, d.tagField) {
			e.Errorf(repo.Pos, `"repo" does not say what to download; add %q`, d.tagField)
		}
		source.URL, source.Pos = repositoryURL(e.Text("git_host"), repo.Text)+"/"+location, repo.Pos
	}
	for _, placeholder := range []string{"%VERSION%", "%TAG%", "%NUMERIC_VERSION%"} {
		if strings.Contains(source.URL, placeholder) {
			e.Warnf(source.Pos, "%s stays in the URL, since %s does not replace it there; write its value", placeholder, d.name)
		}
	}

	if hash := e.Field("hash"); hash.Text != "" {
		source.Hash = e.Hash("SHA512", hash.Text, hash.Pos)
	} else if suffix := d.optional(e, "hash_suffix"); suffix != "" {
		source.HashURL = source.URL + "." + suffix
	}
	return source
}

func repositoryURL(host, repo string) string {
	return "https://" + cmp.Or(host, "github.com") + "/" + repo
}

// readPatches finds each patch in .patch/<key>/ of the nearest folder, from the
// manifest's upwards, that has it.
func readPatches(files *entry.Patches, e entry.Entry) []resolver.Patch {
	var patches []resolver.Patch
	for i, name := range e.Fields("patches") {
		below := e.Key() + "/" + name.Text
		if entry.Escapes(below) || entry.IsAbs(name.Text) {
			e.Errorf(name.Pos, "the patch %q is outside the .patch folder; move it to .patch/%s/", name.Text, e.Key())
			continue
		}
		var file string
		for dir := range entry.Ancestors(e.Pos().File) {
			file = path.Join(dir, ".patch", below)
			if _, err := fs.Stat(files.FS, file); err == nil {
				break
			}
		}
		patches = append(patches, resolver.Patch{
			File:     file,
			Content:  files.Read(e, file, i, name.Pos),
			Method:   resolver.PatchProgram,
			Required: true,
			Pos:      name.Pos,
		})
	}
	return patches
}
