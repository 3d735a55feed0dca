package project

import (
	"encoding/base64"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bazelbuild/buildtools/build"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
)

const out = "third_party/lockstep/"

// A source is what a build is told of one package.
type source struct {
	URL, Hash, Ref string
	Patches        []string
}

// A sample is a package with awkward text wherever a manifest may have it.
type sample struct {
	source
	key, version, option string
	isRapids             bool
	// patchNames has "" for an inline patch.
	patchNames []string
}

// awkward makes short texts of the given pieces, and of others that Starlark, CMake or a shell treats specially.
func awkward(pieces ...string) *rapid.Generator[string] {
	pieces = append(pieces, "a", `"`, "'", "]==]", "$", "@x@", "é", "(", "`", "&")
	return rapid.Map(rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 4), func(parts []string) string {
		return strings.Join(parts, "")
	})
}

var anyText = awkward(`\`, ";", "${x}", "\n", " ", "[[", "#", "\t")

func drawSample(r *rapid.T, key string) sample {
	s := sample{
		key:      key,
		isRapids: rapid.Bool().Draw(r, "rapids"),
		version:  "1",
		option:   "NAME " + anyText.Draw(r, "option"),
	}
	s.URL = "https://example.com/" + awkward(";", "[").Draw(r, "path") + ".tar.gz"
	s.Hash = strings.Repeat(fmt.Sprintf("%02x", rapid.Byte().Draw(r, "hash")), 64)
	switch isGit := rapid.Bool().Draw(r, "git"); {
	case isGit && s.isRapids:
		s.Ref = rapid.OneOf(rapid.Just(s.Hash[:40]), awkward(";")).Draw(r, "ref")
		s.Hash = ""
	case isGit:
		s.URL = "https://github.com/acme/" + key + "/archive/v1.tar.gz"
	}
	for i := range rapid.IntRange(0, 3).Draw(r, "patches") {
		stem := rapid.OneOf(rapid.Just(""), awkward(" ")).Draw(r, "name")
		suffix := rapid.SampledFrom([]string{".diff", ".patch"}).Draw(r, "suffix")
		name := fmt.Sprint(key, i, stem, suffix)
		if s.isRapids && rapid.Bool().Draw(r, "inline") {
			name = ""
		}
		s.patchNames = append(s.patchNames, name)
		s.Patches = append(s.Patches, anyText.Draw(r, "patch")+"\n")
	}
	return s
}

func drawSamples(r *rapid.T) []sample {
	var samples []sample
	anyKey := rapid.StringMatching(`[a-c][A-Ca-c._-]{0,2}[a-c]`)
	for _, key := range rapid.SliceOfNDistinct(anyKey, 1, 5, strings.ToLower).Draw(r, "keys") {
		samples = append(samples, drawSample(r, key))
	}
	return samples
}

// object prints JSON members in a random order.
func object(r *rapid.T, members map[string]any) json.RawMessage {
	var texts []string
	for _, key := range rapid.Permutation(slices.Sorted(maps.Keys(members))).Draw(r, "order") {
		value, err := json.Marshal(members[key])
		require.NoError(r, err)
		texts = append(texts, fmt.Sprintf("%q: %s", key, value))
	}
	return json.RawMessage("{" + strings.Join(texts, ",\n") + "}")
}

// entry returns the sample's entry in its manifest, and adds its patches to files.
func (s sample) entry(r *rapid.T, files testhost.Tree) json.RawMessage {
	patches := []any{}
	for i, name := range s.patchNames {
		switch {
		case !s.isRapids:
			files[".patch/"+s.key+"/"+name] = s.Patches[i]
			patches = append(patches, name)
		case name != "":
			files["patches/"+name] = s.Patches[i]
			patches = append(patches, object(r, map[string]any{"file": name, "issue": "x"}))
		default:
			inline := map[string]any{"type": "diff", "content": []string{strings.TrimSuffix(s.Patches[i], "\n")}}
			patches = append(patches, object(r, map[string]any{"inline_patch": inline, "issue": "x"}))
		}
	}
	fields := map[string]any{"version": s.version, "patches": patches}
	switch {
	case !s.isRapids:
		fields["url"] = s.URL
		fields["hash"] = s.Hash
		fields["options"] = []string{s.option}
	case s.Ref != "":
		fields["git_url"] = s.URL
		fields["git_tag"] = s.Ref
	default:
		fields["url"] = s.URL
		fields["url_hash"] = "SHA512=" + s.Hash
	}
	return object(r, fields)
}

// generated writes samples as a new project, generates, and returns its folder and what changed.
func generated(t *testing.T, r *rapid.T, samples []sample) (string, map[string]string) {
	files := testhost.Tree{"BUILD": "", "MODULE.bazel": "", "WORKSPACE": ""}
	entries := map[bool]map[string]any{false: {}, true: {}}
	for _, s := range samples {
		entries[s.isRapids][s.key] = s.entry(r, files)
	}
	files["cpmfile.json"] = string(object(r, entries[false]))
	files["versions.json"] = fmt.Sprintf(`{"packages": %s}`, object(r, entries[true]))
	root := t.TempDir()
	files.Write(t, root)
	p, changes := generate(root)
	require.False(r, p.Failed(), p.Report())
	require.NoError(r, output.Write(r.Context(), root, changes))
	made := map[string]string{}
	for _, change := range changes {
		made[change.New.Path] = string(change.New.Content)
	}
	return root, made
}

func checkProperty(t *testing.T, property func(*rapid.T)) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	require.NoError(t, flag.Set("rapid.checks", "40"))
	require.NoError(t, flag.Set("rapid.nofailfile", "true"))
	rapid.Check(t, property)
}

func TestGeneratingTwiceChangesNothing(t *testing.T) {
	checkProperty(t, func(r *rapid.T) {
		root, made := generated(t, r, drawSamples(r))
		for name, content := range made {
			assertFormatted(r, output.File{Path: name, Content: []byte(content)})
		}
		p, changes := generate(root)
		assert.False(r, p.Failed())
		assert.Empty(r, changes)
	})
}

func TestKeyOrderDoesNotMatter(t *testing.T) {
	checkProperty(t, func(r *rapid.T) {
		samples := drawSamples(r)
		_, first := generated(t, r, samples)
		_, second := generated(t, r, samples)
		assert.Equal(r, first, second)
	})
}

func TestBothOutputsReadBackAsTheManifest(t *testing.T) {
	checkProperty(t, func(r *rapid.T) {
		samples := drawSamples(r)
		root, made := generated(t, r, samples)
		inBazel := readBazel(r, root, made[out+"deps.bzl"])
		inCMake, options := readCMake(r, root, made[out+"deps.cmake"])
		require.Equal(r, inBazel, inCMake)
		require.Len(r, inBazel, len(samples))
		for _, s := range samples {
			got := inBazel[strings.ToLower(s.key)]
			got.URL, _ = url.PathUnescape(got.URL)
			assert.Equal(r, s.source, got)
			if !s.isRapids {
				assert.Equal(r, s.option, options[s.key])
			}
		}
	})
}

func TestAnEditChangesOnlyItsPackage(t *testing.T) {
	checkProperty(t, func(r *rapid.T) {
		samples := drawSamples(r)
		_, before := generated(t, r, samples)
		key := samples[0].key
		samples[0] = drawSample(r, key)
		samples[0].version = "2"
		_, after := generated(t, r, samples)

		// Blocks are separated by empty lines. Which rules are loaded may change too.
		others := func(text string) []string {
			text = strings.ReplaceAll(text, "\"\"\"\n    ", "\"\"\"\n\n    ")
			return slices.DeleteFunc(strings.Split(strings.TrimSpace(text), "\n\n"), func(block string) bool {
				return strings.HasPrefix(block, "load(") ||
					strings.Contains(block, `name = "`+strings.ToLower(key)+`"`) ||
					strings.Contains(block, `declare("`+key+`"`)
			})
		}
		assert.NotEqual(r, before[out+"deps.cmake"], after[out+"deps.cmake"])
		for name := range before {
			switch {
			case name == out+"deps.bzl" || name == out+"deps.cmake":
				assert.Equal(r, others(before[name]), others(after[name]))
			case name == out+".gitattributes" || strings.HasPrefix(name, out+"patches/"+strings.ToLower(key)+"/"):
			case !strings.HasPrefix(name, out+"rules/"): // Those have the parts that the packages need.
				assert.Equal(r, before[name], after[name], name)
			}
		}
	})
}

func readPatch(r *rapid.T, root, name string) string {
	content, err := os.ReadFile(filepath.Join(root, name))
	require.NoError(r, err)
	return string(content)
}

func readBazel(r *rapid.T, root, text string) map[string]source {
	file, err := build.Parse("deps.bzl", []byte(text))
	require.NoError(r, err)
	sources := map[string]source{}
	for _, rule := range file.Rules("") {
		if rule.ExplicitName() == "" {
			continue
		}
		digest, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(rule.AttrString("integrity"), "sha512-"))
		require.NoError(r, err)
		s := source{
			URL:  rule.AttrString("remote") + strings.Join(rule.AttrStrings("urls"), " "),
			Hash: fmt.Sprintf("%x", digest),
			Ref:  rule.AttrString("commit") + rule.AttrString("ref"),
		}
		if patches, ok := rule.Attr("patches").(*build.ListExpr); ok {
			for _, patch := range patches.List {
				label := patch.(*build.CallExpr).List[0].(*build.StringExpr).Value
				s.Patches = append(s.Patches, readPatch(r, root, strings.Replace(label, ":", "/", 1)))
			}
		}
		sources[rule.ExplicitName()] = s
	}
	return sources
}

func readCMake(r *rapid.T, root, text string) (sources map[string]source, options map[string]string) {
	calls, diagnostics := cmakeeval.Run(cmakeeval.Project{
		FS:     os.DirFS(root),
		Files:  map[string]string{"deps.cmake": text},
		Wanted: func(command, _ string) bool { return command == "_lockstep_declare" },
	})
	require.Empty(r, diagnostics)
	sources = map[string]source{}
	options = map[string]string{}
	for _, call := range calls {
		fields := map[string]string{}
		var patches []string
		for pair := range slices.Chunk(call.Args[1:], 2) {
			fields[pair[0]] += pair[1]
			if pair[0] == "PATCH" {
				patches = append(patches, readPatch(r, root, pair[1]))
			}
		}
		sources[fields["TREE"]] = source{
			URL:     fields["URL"] + fields["REMOTE"],
			Hash:    strings.TrimPrefix(fields["HASH"], "SHA512="),
			Ref:     fields["REF"],
			Patches: patches,
		}
		options[call.Args[0]] = fields["OPTION"]
	}
	return sources, options
}
