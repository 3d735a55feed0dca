package pins

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// attributes gives a call's attributes by name, and remembers which of them have been asked for.
type attributes struct {
	stareval.Call
	// project turns labels into paths.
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

func (a attributes) hasAny(names ...string) bool { return slices.ContainsFunc(names, a.has) }

// isStandardRule reports whether a rule is one of Bazel's own that fetch sources.
func isStandardRule(rule string) bool {
	return rule == "http_archive" || rule == "git_repository" || rule == "new_git_repository"
}

// readRepositoryRule fills in a declaration, and reports whether the call fetches sources.
func (s *scanner) readRepositoryRule(d *Declaration, a attributes) bool {
	isBuiltIn := !a.Custom && a.From == ""
	switch {
	case a.Rule == "http_archive":
		d.readArchiveRule(a)
	case isStandardRule(a.Rule):
		d.readGitRule(a)
	case a.Rule == "local_repository" || a.Rule == "new_local_repository":
		if !s.readLocalPath(d, a) {
			return false
		}
	case a.Rule == "http_file":
		d.readArchiveRule(a)
		if !d.setDownload(a.text("downloaded_file_path"), d.URLs...) {
			return false
		}
	case a.Rule == "http_jar" || !a.has("name") || isBuiltIn:
		return false
	default:
		return s.readOtherRule(d, a)
	}
	s.readCommonAttributes(d, a)
	return true
}

// readArchiveRule reads the source of http_archive, and of the rules that are modelled on it.
func (d *Declaration) readArchiveRule(a attributes) {
	d.readArchive(a.text("sha256"), a.text("integrity"), a.value("url"), a.value("urls"))
}

// readArchive declares an archive, given its hash in either form, and values that are a URL or a list of them.
func (d *Declaration) readArchive(sha256, integrity string, values ...stareval.Value) {
	var urls []string
	for _, value := range values {
		if url := stareval.DerivedFrom(value); url != "" {
			d.PatchDoubt = cannotEvaluate(stareval.Text(value)) + ", which may fetch another file than it is given"
			value = url
		}
		urls = append(urls, stareval.Texts(value)...)
	}
	d.setArchive(urls...)
	d.Hash = newHash("SHA256", sha256)
	algorithm, encoded, _ := strings.Cut(integrity, "-")
	if digest, err := base64.StdEncoding.DecodeString(encoded); err == nil && len(digest) > 0 {
		d.Hash = newHash(algorithm, hex.EncodeToString(digest))
	}
}

// readGitRule reads the source of git_repository, and of the rules that are modelled on it.
func (d *Declaration) readGitRule(a attributes) {
	commit := a.text("commit")
	tag := a.text("tag")
	ref := upstream.Revision{Kind: upstream.Branch, Name: cmp.Or(a.text("branch"), "HEAD")}
	if commit != "" {
		ref = parseRef(commit)
		// A number looks like a tag, but in this attribute it is a short commit.
		if ref.Kind == upstream.Ref && strings.Trim(commit, "0123456789") == "" {
			ref.Kind = upstream.Commit
		}
	} else if tag != "" {
		ref = upstream.Revision{Kind: upstream.Tag, Name: strings.TrimPrefix(tag, forge.TagPrefix)}
	}
	d.setRepository(Clone, a.text("remote"), ref)
	// Both attributes are asked for, so that neither counts as unread.
	direct := a.has("init_submodules")
	recursive := a.has("recursive_init_submodules")
	d.NoSubmodules = !direct && !recursive
}

// readCommonAttributes reads what all the rules share. It comes last, since it lists what is still unread.
func (s *scanner) readCommonAttributes(d *Declaration, a attributes) {
	d.StripPrefix = strings.Trim(a.text("strip_prefix"), "/")
	d.BuildFile = a.text("build_file")
	d.BuildFileContent = a.text("build_file_content")
	if _, local := a.project.Path(d.BuildFile); local && strings.HasPrefix(d.BuildFile, "@") {
		_, target, _ := strings.Cut(d.BuildFile, "//")
		d.BuildFile = "//" + target
	}
	s.readPatchAttributes(d, a)
	// These change how the bytes are fetched, and lockstep has its own way.
	for _, name := range []string{"type", "patch_tool", "shallow_since", "verbose", "canonical_id", "dev_dependency"} {
		a.read[name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(a.Attrs)) {
		if !a.read[name] && a.has(name) {
			d.Unread = append(d.Unread, name)
		}
	}
}

// readPatchAttributes reads the patches, and notes anything else that may change the tree.
func (s *scanner) readPatchAttributes(d *Declaration, a attributes) {
	strip, _ := strconv.Atoi(a.text("patch_strip")) // the default is 0
	for _, arg := range a.texts("patch_args") {
		if level, ok := stripLevel(arg); ok {
			strip = level
		} else if !isHarmlessPatchFlag(arg) && a.has("patches") {
			d.PatchDoubt = "its patches are applied with " + partial.Show(arg)
		}
	}
	for _, label := range a.texts("patches") {
		s.addLabelledPatch(d, a, label, strip)
	}
	for _, name := range []string{"patch_cmds", "patch_cmds_win", "remote_patches", "remote_file_urls", "files"} {
		if a.has(name) {
			d.PatchDoubt = name + " may change the tree"
		}
	}
	if a.Open {
		d.PatchDoubt = "cannot evaluate its **kwargs"
	}
}

// addLabelledPatch is addPatch for a label.
func (s *scanner) addLabelledPatch(d *Declaration, a attributes, label string, strip int) {
	if file, ok := a.project.Path(label); ok || !partial.Known(label) {
		s.addPatch(d, label, file, strip)
	} else {
		d.PatchDoubt = "the patch " + label + " is in another repository"
	}
}
