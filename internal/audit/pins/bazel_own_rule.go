package pins

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/stareval"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// readOtherRule reads a rule that is not one of Bazel's own, and reports whether it seems to fetch sources.
// If the project defines it, what it does is read. Otherwise it is recognized by its attributes.
func (s *scanner) readOtherRule(d *Declaration, a attributes) bool {
	isDownload := func(action stareval.Action) bool { return action.Name == "download_and_extract" && action.From == "" }
	if i := slices.IndexFunc(a.Actions, isDownload); i >= 0 && s.readActions(d, a, i) {
		return true
	}
	switch {
	case a.hasAny("urls", "url"):
		d.readArchiveRule(a)
	case a.has("remote") && a.hasAny("commit", "tag", "branch"):
		d.readGitRule(a)
	case a.hasAny("commit", "strip_prefix"):
		d.setOther("how " + a.Rule + " makes its URL is not known")
	default:
		return false
	}
	s.readCommonAttributes(d, a)
	d.PatchDoubt = "it is not one of Bazel's own rules, so what it does to the tree is not known"
	return true
}

// readActions reads a rule by what it does, and reports whether that names a project.
// download is the index of its first download.
func (s *scanner) readActions(d *Declaration, a attributes, download int) bool {
	first := a.Actions[download]
	read := *d
	read.readArchive(stareval.Text(first.Arg(2, "sha256")), stareval.Text(first.Arg(9, "integrity")), first.Arg(0, "url"))
	if s.identify(read).Project == "" {
		return false
	}
	*d = read
	d.StripPrefix = strings.Trim(stareval.Text(cmp.Or(first.Arg(4, "strip_prefix"), first.Arg(4, "stripPrefix"))), "/")
	d.Stays = "one of the project's own repository rules fetches it; use http_archive, or keep the pin"
	for i, action := range a.Actions {
		isCertain := action.Path <= first.Path
		switch {
		case i == download || leavesSources(action):
		case action.Name == "patch" && action.From == "" && isCertain:
			strip, _ := strconv.Atoi(stareval.Text(action.Arg(1, "strip")))
			s.addLabelledPatch(d, a, stareval.Text(action.Arg(0, "patch_file")), strip)
		case action.Name == "patch" && isBazels(action) && isCertain && action.Arg(1, "patches") == nil:
			s.readPatchAttributes(d, a)
		default:
			d.PatchDoubt = "its rule calls " + action.Name + "(), which may change the tree"
		}
	}
	return true
}

func isBazels(action stareval.Action) bool { return strings.HasPrefix(action.From, "@bazel_tools//") }

// leavesSources reports whether an action changes no file, or only Bazel's own.
func leavesSources(action stareval.Action) bool {
	if action.From != "" {
		return isBazels(action) && action.Name != "patch"
	}
	var file stareval.Value
	switch action.Name {
	case "path", "read", "which", "getenv", "watch", "watch_tree", "report_progress", "repo_metadata":
		return true
	case "file", "template", "delete":
		file = action.Arg(0, "path")
	case "symlink":
		file = action.Arg(1, "link_name")
	}
	name := path.Base(partial.Blank(stareval.Text(file)))
	isMarker := slices.Contains(workspace.BuildFileNames, name) || slices.Contains(workspace.BoundaryFileNames, name)
	return isMarker || path.Ext(name) == ".bzl"
}
