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
func (d dialect) readSource(state *readState, e entry.Entry, p *resolver.Package) {
	for _, key := range d.required {
		if field := e.Field(key); field.IsBlank() {
			e.Errorf(field.Pos, "%q is missing, and %s requires it; add it", key, d.name)
		}
	}
	for _, key := range versionedFields {
		if field := e.Field(key); field.Text != "" && !slices.Contains(d.fields, key) {
			e.Warnf(field.Pos, "%q is ignored in %s; remove it, or check the dialect", key, d.name)
		}
	}

	rev := d.revision(&state.expander, e)
	p.Version = forge.Canonical(cmp.Or(rev.version, rev.tag, rev.commit))
	p.MinVersion = e.Text(d.minVersionField)
	p.Source = d.archive(e, rev)
	p.Source.CacheKey = d.cacheKey(e, rev)
	p.Patches = readPatches(state.patches, e)
	p.SourceSubdir = e.PathInside("source_subdir", e.Field("source_subdir"))
	p.FindArgs = strings.Fields(e.Text("find_args"))
	options := e.Fields("options")
	p.Options = slices.Grow(p.Options, len(options))
	for _, option := range options {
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

// versionedText returns the text of one of versionedFields, or "" if the dialect does not read it.
func (d dialect) versionedText(e entry.Entry, key string) string {
	if !slices.Contains(d.fields, key) {
		return ""
	}
	return e.Text(key)
}

// A revision holds the fields that pick a download, with placeholders filled in.
type revision struct {
	version, tag, commit, artifact string
	// snapshotSuffix is the dialect's.
	snapshotSuffix string
}

// revision reads those fields of an entry, and replaces the placeholders that the dialect knows in each.
func (d dialect) revision(x *expander, e entry.Entry) revision {
	rev := revision{commit: d.versionedText(e, "sha"), snapshotSuffix: d.snapshotSuffix}
	for _, key := range d.versionFields {
		rev.version = cmp.Or(rev.version, e.Text(key))
	}
	rev.tag = e.Text(d.tagField)
	rev.artifact = e.Text("artifact")
	replaceInTag := func(placeholder, value string) {
		rev.tag = x.replace(e, d.tagField, rev.tag, placeholder, value)
	}
	replaceInArtifact := func(placeholder, value string) {
		rev.artifact = x.replace(e, "artifact", rev.artifact, placeholder, value)
	}
	if d.tagField == "version" {
		replaceInTag("%NUMERIC_VERSION%", e.Text("numeric_version"))
		replaceInArtifact("%NUMERIC_VERSION%", e.Text("numeric_version"))
		rev.version = rev.tag
		replaceInArtifact("%VERSION%", rev.version)
	} else {
		replaceInTag("%VERSION%", rev.version)
		replaceInArtifact("%VERSION%", rev.version)
		replaceInArtifact("%TAG%", rev.tag)
	}
	return rev
}

// cacheKey returns the name of the entry's folder in CPMUtil's cache, or "".
func (d dialect) cacheKey(e entry.Entry, rev revision) string {
	// These two fields are not used as they are written.
	derived := map[string]string{"sha": rev.commit[:min(4, len(rev.commit))], "tag": rev.tag}
	for _, key := range d.cacheKeys {
		if text := cmp.Or(derived[key], e.Text(key)); text != "" {
			return text
		}
	}
	return ""
}

// archive returns an entry's URL and hash. With no "url", the URL is built from "repo" and the revision.
func (d dialect) archive(e entry.Entry, rev revision) resolver.Source {
	url := e.Field("url")
	repo := e.Field("repo")
	source := resolver.Source{Type: resolver.Archive, URL: url.Text, Pos: url.Pos}
	switch {
	case url.Text != "": // it is used as it is
	case url.Mistyped || repo.Mistyped:
	case repo.Text == "":
		e.Errorf(e.Pos(), `the entry has neither "url" nor "repo"; add one`)
	default:
		if strings.Contains(repo.Text, "://") {
			e.Warnf(repo.Pos, `"repo" is put after the host's own URL; `+
				`write it as OWNER/NAME, and any other host than GitHub in "git_host"`)
		}
		location := ""
		for _, pathOf := range d.downloadPaths {
			location = cmp.Or(location, pathOf(rev))
		}
		if location == "" && !slices.Contains(d.required, d.tagField) && !hasMistypedRevision(e, d.tagField) {
			e.Errorf(repo.Pos, `"repo" does not say what to download; add %q`, d.tagField)
		}
		source.URL = repositoryURL(e.Text("git_host"), repo.Text) + "/" + location
		source.Pos = repo.Pos
	}
	for _, placeholder := range []string{"%VERSION%", "%TAG%", "%NUMERIC_VERSION%"} {
		if strings.Contains(source.URL, placeholder) {
			e.Warnf(source.Pos, "%s stays in the URL, since %s does not replace it there; write its value", placeholder, d.name)
		}
	}

	if hash := e.Field("hash"); hash.Text != "" {
		source.Hash = e.Hash("SHA512", hash.Text, hash.Pos)
	} else if suffix := d.versionedText(e, "hash_suffix"); suffix != "" {
		source.HashURL = source.URL + "." + suffix
	}
	return source
}

// hasMistypedRevision reports whether a field that may say what to download has the wrong type.
func hasMistypedRevision(e entry.Entry, tagField string) bool {
	return e.Field(tagField).Mistyped || e.Field("sha").Mistyped
}

// readPatches finds each patch in .patch/<key>/ of the nearest folder, from the
// manifest's upwards, that has it.
func readPatches(files *entry.Patches, e entry.Entry) []resolver.Patch {
	var patches []resolver.Patch
	for i, name := range e.Fields("patches") {
		if name.Mistyped {
			continue
		}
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
		if files.Exhausted() {
			break
		}
	}
	return patches
}
