package export

import (
	"cmp"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/resolver"
)

// rapids writes an override file. It states each field that would otherwise come from the defaults.
func (e *exporter) rapids(trees []*plan.Tree) []byte {
	packages := jsonedit.Object{}
	for _, tree := range trees {
		p := tree.Package
		version := p.Version
		if !cmaketext.IsTrue(version) {
			version = manifest.UnknownVersion
			e.warn(tree, "rapids-cmake needs a version, so the entry says %s", version)
		}
		entry := manifest.RapidsEntry{
			Version:        e.rapidsValue(tree, version),
			AlwaysDownload: true,
			ExcludeFromAll: manifest.Stated(p.ExcludeFromAll),
			SourceSubdir:   manifest.Stated(e.checkedText(tree, p.SourceSubdir, cutByCPM)),
			Patches:        []manifest.RapidsPatch{},
		}
		url := e.rapidsValue(tree, e.url(tree))
		if tree.Git != nil {
			entry.GitURL = url
			entry.GitTag = tree.Git.Commit
			entry.GitShallow = manifest.Stated(false)
		} else {
			entry.URL = url
			entry.URLHash = hashOf(tree)
		}
		for _, patch := range tree.Patches {
			entry.Patches = append(entry.Patches, e.inlinePatch(tree, patch))
		}
		if len(tree.Patches) > 0 {
			e.warn(tree, "rapids-cmake keeps the old tree when only a patch changes; "+
				"after such a change, delete the package's folders in each build's _deps and in CPM_SOURCE_CACHE")
		}
		packages = packages.With(e.checkedName(tree, p.Name), entry.Object())
	}
	return jsonedit.Marshal(jsonedit.Object{}.With(manifest.RapidsTable, packages), manifest.RapidsStyle.Indent)
}

var unquotedEscaper = strings.NewReplacer(`\`, `\\`, `$`, `\$`, `#`, `\#`, `"`, `\"`, `(`, `\(`, `)`, `\)`)

// rapidsValue escapes a value, which rapids-cmake evaluates as an unquoted argument.
func (e *exporter) rapidsValue(tree *plan.Tree, text string) string {
	if strings.ContainsAny(text, "; \t\r\n") {
		e.fail(tree, "rapids-cmake would cut %q at its white space or semicolon; remove or percent-encode that", text)
	}
	return unquotedEscaper.Replace(text)
}

// inlineTypes gives the suffix for which rapids-cmake runs a program on a kind of source.
var inlineTypes = map[resolver.SourceType]map[resolver.PatchMethod]string{
	resolver.Git:     {resolver.GitApply: "diff", resolver.GitAm: "patch"},
	resolver.Archive: {resolver.PatchProgram: "diff"},
}

func (e *exporter) inlinePatch(tree *plan.Tree, patch plan.Patch) manifest.RapidsPatch {
	kind := inlineTypes[tree.Source.Type][patch.Program]
	if kind == "" {
		e.refusePatch(tree, patch)
	}
	text, endsInNewline := strings.CutSuffix(string(patch.Content), "\n")
	if !endsInNewline {
		e.warn(tree, "the patch %s gets a final newline, as every inline patch has", patch.Name())
	}
	if cmaketext.SplitsList("["+text+"]") || strings.Contains(text, "\x00") {
		e.fail(tree, `rapids-cmake cannot read the patch %s inline, `+
			`since it has a NUL, or a ";" after an unmatched "]"; choose another format`, patch.Name())
	}
	return manifest.RapidsPatch{InlineType: kind, InlineLines: strings.Split(text, "\n"), Issue: patch.Name()}
}

// cpmfile writes the dialect cpmfile-2026-07, as `lockstep fmt` leaves it.
func (e *exporter) cpmfile(trees []*plan.Tree) []byte {
	packages := jsonedit.Object{}
	for _, tree := range trees {
		if tree.Git != nil {
			e.fail(tree, "a cpmfile.json holds only archives, and one of a commit may differ from its checkout; "+
				"name the other keys, or choose another format")
			continue
		}
		packages = packages.With(tree.Package.Name, e.cpmfileEntry(tree).Object())
	}
	return jsonedit.Marshal(packages, manifest.CPMFileStyle.Indent)
}

func (e *exporter) cpmfileEntry(tree *plan.Tree) manifest.CPMFileEntry {
	p := tree.Package
	hash := hashOf(tree)
	if hash.Algorithm != "SHA512" {
		var err error
		if hash, err = e.sha512(tree); err != nil {
			e.fail(tree, "a cpmfile.json needs the archive's SHA-512: %v", err)
		}
	}
	if !p.ExcludeFromAll {
		e.warn(tree, "CPMUtil adds every package with EXCLUDE_FROM_ALL, which this one lacks")
	}
	var patches []string
	for i, patch := range tree.Patches {
		if patch.Program != resolver.PatchProgram {
			e.refusePatch(tree, patch)
		}
		patches = append(patches, path.Base(e.patchFile(tree, i)))
	}
	for _, option := range p.Options {
		if cmaketext.SplitsList(option) {
			e.warn(tree, "CPMUtil cuts the option %q in two at the semicolon", option)
		}
	}

	entry := manifest.CPMFileEntry{
		Bundled:    p.Lookup.AlwaysDownload(),
		MinVersion: cmp.Or(p.MinVersion, p.FindVersion),
		FindArgs:   p.FindArgs,
		URL:        forge.EscapeURL(tree.Source.URL),
		// CPMUtil names its cache folder after the version, so that must change with the source.
		Version:      cmp.Or(plan.Locate(tree.Source).Ref, p.Revision()),
		Hash:         hash.Hex,
		Patches:      patches,
		SourceSubdir: p.SourceSubdir,
		Options:      p.Options,
	}
	if p.CMakeName != p.Name {
		entry.Package = p.CMakeName
	}
	return entry
}
