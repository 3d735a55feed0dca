package pins

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

func (s *scanner) scanBazel(texts map[string]string) {
	entries := starlarkEntries(texts)
	result := stareval.Run(s.ws, entries, texts)
	s.addGaps(result.Gaps, texts)

	type key struct {
		entry resolver.Position
		name  string
	}
	first := map[key]resolver.Position{}
	var modules []attributes
	// A file such as zlib.MODULE.bazel with a module() of its own is for another repository.
	foreign := map[string]bool{}
	for _, call := range result.Calls {
		if call.Rule == "module" && call.Pos.File != "MODULE.bazel" {
			foreign[call.Pos.File] = true
		}
		if foreign[call.Pos.File] {
			continue
		}
		a := attributes{call, result, map[string]bool{}}
		if call.From == "" && (call.Rule == "bazel_dep" || strings.HasSuffix(call.Rule, "_override")) {
			modules = append(modules, a)
			continue
		}
		p, ok := s.repository(a)
		if !ok {
			continue
		}
		// In WORKSPACE, maybe() and a test of existing_rule() give way to an earlier declaration.
		k := key{call.Entry, p.Name}
		if earlier, taken := first[k]; taken && call.Conditional && !strings.HasSuffix(call.Entry.File, "MODULE.bazel") {
			p.ShadowedBy = earlier
		} else if !call.Conditional && partial.Known(p.Name) {
			first[k] = p.Pos
		}
		s.Pins = append(s.Pins, p)
	}
	s.scanModules(withoutGenerated(modules, texts))
}

// starlarkEntries returns the files that can lead to a pin: the root's, those
// that name a rule for fetching, and those that load any of these.
func starlarkEntries(texts map[string]string) []string {
	var entries []string
	loadedBy, chosen := map[string][]string{}, map[string]bool{}
	for file, text := range texts {
		if !strings.HasSuffix(file, ".bzl") || containsAny(text, "http_archive", "git_repository", "repository_rule", "urls") {
			entries, chosen[file] = append(entries, file), true
		}
		parts := strings.Split(text, ".bzl")
		for _, part := range parts[:len(parts)-1] {
			name := part[strings.LastIndexAny(part, `:/"'`)+1:] + ".bzl"
			loadedBy[name] = append(loadedBy[name], file)
		}
	}
	for i := 0; i < len(entries); i++ {
		for _, file := range loadedBy[path.Base(entries[i])] {
			if !chosen[file] {
				entries, chosen[file] = append(entries, file), true
			}
		}
	}
	return entries
}

// attributes remembers which of a call's attributes have been read.
type attributes struct {
	stareval.Call
	project *stareval.Result
	read    map[string]bool
}

func (a attributes) value(name string) stareval.Value {
	a.read[name] = true
	return a.Attrs[name]
}
func (a attributes) text(name string) string    { return stareval.Text(a.value(name)) }
func (a attributes) texts(name string) []string { return stareval.Texts(a.value(name)) }
func (a attributes) has(name string) bool       { return !stareval.IsEmpty(a.value(name)) }

// repository reads a call of a repository rule, and reports whether it fetches sources.
func (s *scanner) repository(a attributes) (Pin, bool) {
	p := Pin{System: Bazel, Form: a.Rule, Name: a.text("name"), Pos: a.Pos, Stray: strings.HasSuffix(a.Entry.File, ".bzl")}
	stock := true
	switch {
	case a.Rule == "http_archive":
		s.archive(&p, a)
	case a.Rule == "git_repository" || a.Rule == "new_git_repository":
		s.git(&p, a)
	case a.Rule == "http_file" || a.Rule == "http_jar" || !a.has("name") || !a.Custom && a.From == "":
		return p, false
	case a.has("urls") || a.has("url"):
		stock = false
		s.archive(&p, a)
	case a.has("remote") && (a.has("commit") || a.has("tag")):
		stock = false
		s.git(&p, a)
	default:
		return p, false
	}
	s.finish(&p, a)
	if !stock {
		p.PatchDoubt = "it is not one of Bazel's own rules, so what it does to the tree is not known"
	}
	callers := a.Callers
	if a.Entry.Line > 0 {
		callers = callers[:max(0, len(callers)-1)] // nothing really calls the outermost
	}
	p.locate(callers)
	// A wrapper that nothing calls declares nothing.
	return p, p.Project != "" || partial.Known(p.Name) && p.Name != "" && (stock || p.Doubt != "")
}

func (s *scanner) archive(p *Pin, a attributes) {
	s.setArchive(p, append(a.texts("url"), a.texts("urls")...))
	if len(p.URLs) == 0 {
		p.Doubt = "it has no URL that can be evaluated"
	}
	p.Hash = newHash("SHA256", a.text("sha256"))
	algorithm, encoded, _ := strings.Cut(a.text("integrity"), "-")
	if digest, err := base64.StdEncoding.DecodeString(encoded); err == nil && len(digest) > 0 {
		p.Hash = newHash(algorithm, hex.EncodeToString(digest))
	}
}

func (s *scanner) git(p *Pin, a attributes) {
	commit, tag, branch := a.text("commit"), a.text("tag"), a.text("branch")
	revision := upstream.Revision{Kind: upstream.Branch, Name: cmp.Or(branch, "HEAD")}
	if commit != "" {
		if revision = upstream.ParseRef(commit); revision.Kind == upstream.Ref && strings.Trim(commit, "0123456789") == "" {
			revision.Kind = upstream.Commit
		}
	} else if tag != "" {
		revision = upstream.Revision{Kind: upstream.Tag, Name: strings.TrimPrefix(tag, "refs/tags/")}
	}
	s.setClone(p, a.text("remote"), revision, cmp.Or(commit, tag, branch))
	shallow, recursive := a.has("init_submodules"), a.has("recursive_init_submodules")
	p.NoSubmodules = !shallow && !recursive
}

// finish reads the attributes that all the rules share.
func (s *scanner) finish(p *Pin, a attributes) {
	p.StripPrefix = strings.Trim(a.text("strip_prefix"), "/")
	p.BuildFile, p.BuildFileContent = a.text("build_file"), a.text("build_file_content")
	if _, local := a.project.Path(p.BuildFile); local && strings.HasPrefix(p.BuildFile, "@") {
		_, target, _ := strings.Cut(p.BuildFile, "//")
		p.BuildFile = "//" + target
	}
	strip, _ := strconv.Atoi(a.text("patch_strip")) // the default is 0
	for _, arg := range a.texts("patch_args") {
		if level, ok := stripLevel(arg); ok {
			strip = level
		} else if !harmlessPatchFlag(arg) && a.has("patches") {
			p.PatchDoubt = "its patches are applied with " + partial.Show(arg)
		}
	}
	for _, label := range a.texts("patches") {
		if file, ok := a.project.Path(label); ok || !partial.Known(label) {
			s.addPatch(p, label, file, strip)
		} else {
			p.PatchDoubt = "the patch " + label + " is in another repository"
		}
	}
	for _, name := range []string{"patch_cmds", "patch_cmds_win", "remote_patches", "remote_file_urls", "files"} {
		if a.has(name) {
			p.PatchDoubt = name + " may change the tree"
		}
	}
	if a.Open {
		p.PatchDoubt = "cannot evaluate its **kwargs"
	}
	// These change how the bytes are fetched, and lockstep has its own way.
	for _, name := range []string{"type", "patch_tool", "shallow_since", "verbose", "canonical_id", "dev_dependency"} {
		a.value(name)
	}
	for _, name := range slices.Sorted(maps.Keys(a.Attrs)) {
		if !a.read[name] && a.has(name) {
			p.Unread = append(p.Unread, name)
		}
	}
}
