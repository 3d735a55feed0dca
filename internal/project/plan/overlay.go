package plan

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// TargetsFrom says where a tree's Bazel targets come from.
type TargetsFrom int

const (
	// FromUpstream leaves the tree as it is. It applies if the tree has a BUILD file
	// or is pinned as a module, and if there is no lock to tell.
	FromUpstream TargetsFrom = iota
	// FromUpstreamOrAllFiles applies to a prebuilt tree with no lock. Only Bazel will
	// see whether that has a BUILD file, and it makes the filegroup if there is none.
	FromUpstreamOrAllFiles
	// FromBuildFile applies if the package has build_file=, which beats all the others.
	FromBuildFile
	// FromCMake applies if "lockstep targets" has left records for the package.
	FromCMake
	// FromLayout applies to a locked tree with no BUILD file that has only headers, or prebuilt libraries.
	FromLayout
	// FromAllFiles applies to any other locked tree with no BUILD file. It gets one filegroup.
	FromAllFiles
)

// An Overlay is what a tree's repository gets in place of the tree's own BUILD files.
type Overlay struct {
	From TargetsFrom
	// Label is the BUILD file. It is "" if the tree keeps its own.
	Label string
	// Path is that of the BUILD file in the output folder, if it is generated: for FromLayout and FromAllFiles.
	Path string
	// Files maps the labels of more files to their paths in the tree.
	Files map[string]string
	// Rules names those of them that are copied from the rules folder.
	Rules []string
	// Targets are the public ones, where they are known.
	Targets []string
	// Needs are those of whichever BUILD files the tree gets. They are empty if that is not known.
	buildfile.Needs
}

// planOverlays decides where the targets of a package's trees come from.
func (pl planner) planOverlays(p *Package) {
	var given *Overlay
	if p.Settings.BuildFile != "" {
		given = pl.buildFileOverlay(p)
	}
	for _, tree := range p.Trees {
		switch records := pl.records[p.Repo]; {
		case given != nil:
			tree.Overlay = *given
		case len(records) > 0 && tree.Platform == nil:
			tree.Overlay = pl.recordedOverlay(tree, records)
		case tree.Locked != nil && !tree.Locked.HasBuildFile && p.Settings.Module == "":
			tree.Overlay = pl.layoutOverlay(tree)
		case tree.Locked != nil:
			tree.Overlay.Needs = buildfile.Needs{Uses: tree.Locked.Uses, CCRules: tree.Locked.CCRules}
		case tree.Platform != nil:
			tree.Overlay.From = FromUpstreamOrAllFiles
		}
		p.Targets = append(p.Targets, tree.Overlay.Targets...)
	}
	slices.Sort(p.Targets)
	p.Targets = slices.Compact(p.Targets)
	if len(p.Targets) == 0 {
		p.Targets = []string{p.Repo}
	}
}

// buildFileOverlay returns the overlay for build_file=. Its targets are known only if the file is in the project.
func (pl planner) buildFileOverlay(p *Package) *Overlay {
	overlay := &Overlay{From: FromBuildFile, Label: p.Settings.BuildFile}
	parsed, err := label.Parse(overlay.Label)
	if err != nil || !strings.HasPrefix(overlay.Label, "//") {
		return overlay
	}
	dir := cmp.Or(parsed.Pkg, ".")
	file := pl.ws.First(dir, parsed.Name)
	switch {
	case file == "":
		pl.diagnostics.Warnf(p.Settings.Pos, p.Name,
			"build_file names %s, which does not exist; write that file", path.Join(dir, parsed.Name))
		return overlay
	case dir != pl.settings.Out && pl.ws.BuildFile(dir) == "":
		pl.diagnostics.Warnf(p.Settings.Pos, p.Name,
			"build_file is in %s, which is not a Bazel package; add an empty BUILD.bazel there", dir)
	}
	// A broken BUILD file is for Bazel to report.
	overlay.Targets = starlark.Load(pl.ws.FS, file, new(resolver.Diagnostics)).RuleNames()
	overlay.Add(pl.ws.FS, file)
	return overlay
}

// layoutOverlay returns the overlay that is generated from what the lock knows of a tree's files.
func (pl planner) layoutOverlay(tree *Tree) Overlay {
	layout := tree.Locked.Layout
	overlay := Overlay{
		From:    FromAllFiles,
		Path:    "overlays/" + tree.Repo + ".BUILD",
		Targets: buildfile.LayoutTargets(tree.Package.Repo, layout),
	}
	overlay.Label = workspace.Label(pl.settings.Out, overlay.Path)
	if layout.IncludeDir != "" || len(layout.Libraries) > 0 {
		overlay.From = FromLayout
		overlay.Needs = buildfile.Needs{Uses: []string{rulesCC.Name}, CCRules: lockfile.LoadedCCRules}
	}
	return overlay
}

// recordedOverlay returns the overlay that "lockstep targets" has written.
// It also sets the package's Records and StaleTargets.
func (pl planner) recordedOverlay(tree *Tree, records []*buildfile.Record) Overlay {
	p := tree.Package
	p.Records = records
	// labelOf takes a path from the root, and notes it if the file is missing.
	labelOf := func(file string) string {
		if pl.ws.First(".", file) == "" {
			p.StaleTargets = file + " is missing"
		}
		return workspace.Label(pl.settings.Out, strings.TrimPrefix(file, pl.settings.Out+"/"))
	}
	buildFile := buildfile.MergedFile(pl.settings.Out, p.Repo)
	merged, _ := input.Read(pl.ws.FS, buildFile, input.MaxWritten) // labelOf notes a missing file.
	input.Check(merged, input.Program{}, p.Name, pl.diagnostics)
	overlay := Overlay{From: FromCMake, Label: labelOf(buildFile), Files: map[string]string{}, Targets: []string{p.Repo}}
	overlay.Needs = buildfile.Needs{Uses: []string{platforms.Name, rulesCC.Name}, CCRules: lockfile.LoadedCCRules}
	if buildfile.NeedsStandardFile(records) {
		overlay.Rules = []string{buildfile.StandardFile}
		label := workspace.Label(pl.settings.Out, "rules/"+buildfile.StandardFile)
		overlay.Files[label] = path.Join(buildfile.InTreeFolder, buildfile.StandardFile)
	}
	for _, record := range records {
		for _, file := range record.Files {
			inProject := path.Join(buildfile.RecordDir(pl.settings.Out, p.Repo), record.Platform, file)
			overlay.Files[labelOf(inProject)] = path.Join(buildfile.InTreeFolder, record.Platform, file)
		}
		for _, rule := range record.Rules {
			if rule.Public {
				overlay.Targets = append(overlay.Targets, rule.Name)
			}
		}
	}
	return overlay
}
