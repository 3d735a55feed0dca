package export

import (
	"cmp"
	"path"
	"strings"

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
			version = "0.0"
			e.warn(tree, "rapids-cmake needs a version, so the entry says %s", version)
		}
		entry := jsonedit.Object{}.With("version", e.word(tree, version))
		if url := e.word(tree, e.url(tree)); tree.Git != nil {
			entry = entry.With("git_url", url).With("git_tag", tree.Git.Commit).With("git_shallow", false)
		} else {
			entry = entry.With("url", url).With("url_hash", hashOf(tree).String())
		}
		patches := []any{}
		for _, patch := range tree.Patches {
			patches = append(patches, e.inlinePatch(tree, patch))
		}
		packages = packages.With(e.name(tree, p.Name), entry.With("always_download", true).With("exclude_from_all", p.ExcludeFromAll).
			With("source_subdir", e.passable(tree, p.SourceSubdir, evaluated)).With("patches", patches))
	}
	return jsonedit.Marshal(jsonedit.Object{}.With("packages", packages), "  ")
}

var unquoted = strings.NewReplacer(`\`, `\\`, `$`, `\$`, `#`, `\#`, `"`, `\"`, `(`, `\(`, `)`, `\)`)

// word escapes a value, which rapids-cmake evaluates as an unquoted argument.
func (e *exporter) word(tree *plan.Tree, text string) string {
	if strings.ContainsAny(text, "; \t\r\n") {
		e.fail(tree, "rapids-cmake would cut %q at its white space or semicolon; remove or percent-encode that", text)
	}
	return unquoted.Replace(text)
}

// inlineTypes gives the suffix for which rapids-cmake runs a program on a kind of source.
var inlineTypes = map[resolver.SourceType]map[resolver.PatchMethod]string{
	resolver.Git:     {resolver.GitApply: "diff", resolver.GitAm: "patch"},
	resolver.Archive: {resolver.PatchProgram: "diff"},
}

var inertIssue = strings.NewReplacer(";", ",", "[", "(", "]", ")", "{", "(", "}", ")", `"`, "'", `\`, "/")

// Issue rewords a patch's description for rapids-cmake, which keeps it in a list and writes it into a script.
func Issue(description string) string { return inertIssue.Replace(description) }

func (e *exporter) inlinePatch(tree *plan.Tree, patch plan.Patch) jsonedit.Object {
	kind := inlineTypes[tree.Source.Type][tree.Method(patch)]
	if kind == "" {
		e.refusePatch(tree, patch)
	}
	text, whole := strings.CutSuffix(string(patch.Content), "\n")
	if !whole {
		e.warn(tree, "the patch %s gets a final newline, as every inline patch has", patch.Name())
	}
	if cmaketext.SplitsList("["+text+"]") || strings.Contains(text, "\x00") {
		e.fail(tree, `rapids-cmake cannot read the patch %s inline, since it has a NUL, or a ";" after an unmatched "]"; choose another format`, patch.Name())
	}
	var lines []any
	for line := range strings.SplitSeq(text, "\n") {
		lines = append(lines, line)
	}
	// Both builds stop if a patch of the plan fails, so each is required.
	return jsonedit.Object{}.With("issue", Issue(patch.Name())).With("fixed_in", "").With("required", true).
		With("inline_patch", jsonedit.Object{}.With("type", kind).With("content", lines))
}

// cpmfile writes the dialect cpmfile-2026-07, as `lockstep fmt` leaves it.
func (e *exporter) cpmfile(trees []*plan.Tree) []byte {
	manifest := jsonedit.Object{}
	for _, tree := range trees {
		if tree.Git != nil {
			e.fail(tree, "a cpmfile.json holds only archives, and one of a commit may differ from its checkout; name the other keys, or choose another format")
			continue
		}
		manifest = manifest.With(tree.Package.Name, e.cpmfileEntry(tree))
	}
	return jsonedit.Marshal(manifest, "    ")
}

func (e *exporter) cpmfileEntry(tree *plan.Tree) jsonedit.Object {
	p, hash := tree.Package, hashOf(tree)
	if hash.Algorithm != "SHA512" {
		var err error
		if hash, err = e.sha512(tree); err != nil {
			e.fail(tree, "a cpmfile.json needs the archive's SHA-512: %v", err)
		}
	}
	if !p.ExcludeFromAll {
		e.warn(tree, "CPMUtil adds every package with EXCLUDE_FROM_ALL, which this one lacks")
	}
	var patches, options []any
	for i, patch := range tree.Patches {
		if tree.Method(patch) != resolver.PatchProgram {
			e.refusePatch(tree, patch)
		}
		patches = append(patches, path.Base(e.patchFile(tree, i)))
	}
	for _, option := range p.Options {
		if cmaketext.SplitsList(option) {
			e.warn(tree, "CPMUtil cuts the option %q in two at the semicolon", option)
		}
		options = append(options, option)
	}

	entry := jsonedit.Object{}
	add := func(key string, value any, stated bool) {
		if stated {
			entry = entry.With(key, value)
		}
	}
	minimum := cmp.Or(p.MinVersion, p.FindVersion)
	add("bundled", true, p.Lookup.AlwaysDownload())
	add("find_args", strings.Join(p.FindArgs, " "), len(p.FindArgs) > 0)
	add("hash", hash.Hex, true)
	add("min_version", minimum, minimum != "")
	add("options", options, len(options) > 0)
	add("package", p.CMakeName, p.CMakeName != p.Name)
	add("patches", patches, len(patches) > 0)
	add("source_subdir", p.SourceSubdir, p.SourceSubdir != "")
	add("url", forge.EscapeURL(tree.Source.URL), true)
	// CPMUtil names its cache folder after the version, so that must change with the source.
	add("version", cmp.Or(plan.Locate(tree.Source).Ref, p.Revision()), true)
	return entry
}
