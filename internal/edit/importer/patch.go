package importer

import (
	"fmt"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/resolver"
)

// rapidsPatch returns a patch's path from the manifest's folder. The patch stays where it is if
// rapids-cmake would apply it as before: with -p1, and not by git am.
func (im *importer) rapidsPatch(e *entry, i int) string {
	patch := e.source.Patches[i]
	isArchive := e.source.Source == pins.Archive
	if !isArchive && pins.AddsTrailingSpace(patch.Content) {
		e.toDo = append(e.toDo, *about(&e.source,
			patch.File+" adds white space at the end of a line, which rapids-cmake's git apply drops"))
	}
	below, isBelow := strings.CutPrefix(patch.File, strings.TrimSuffix(im.File, path.Base(im.File)))
	suffix := path.Ext(patch.File)
	// For a git source, rapids-cmake gives a .patch to git am.
	isArchivePatch := isArchive && suffix == ".patch"
	avoidsGitAm := suffix == ".diff" || isArchivePatch
	if isBelow && plan.IsPlainPath(below) && patch.Strip == 1 && avoidsGitAm {
		return below
	}
	return im.copyPatch(e, i, "patches", ".diff")
}

// copyPatch stages a patch for -p1 into a folder beside the manifest, and returns its path from there.
func (im *importer) copyPatch(e *entry, i int, dir, suffix string) string {
	patch := e.source.Patches[i]
	stem := strings.TrimSuffix(path.Base(patch.File), path.Ext(patch.File))
	name := fmt.Sprintf("%s/%s/%04d-%s%s", dir, e.key, i+1, toPlainPath(stem), suffix)
	file := path.Join(path.Dir(im.File), name)
	im.files = append(im.files, output.File{Path: file, Content: pins.Restrip(patch.Content, patch.Strip)})
	step := "delete it if nothing else uses it; " + file + " is its copy"
	e.toDo = append(e.toDo, note{pos: resolver.Position{File: patch.File}, text: step})
	return name
}

// toPlainPath puts "_" in place of what a file's name, or a string in a manifest, should not hold.
func toPlainPath(text string) string {
	return strings.Map(func(r rune) rune {
		if plan.IsPlainPath(string(r)) {
			return r
		}
		return '_'
	}, text)
}
