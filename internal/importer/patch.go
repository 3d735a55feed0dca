package importer

import (
	"bytes"
	"fmt"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/output"
	"github.com/lockstep-build/lockstep/internal/pins"
	"github.com/lockstep-build/lockstep/internal/plan"
)

// rapidsPatch returns a patch's "file". The patch stays where it is if
// rapids-cmake would apply it as before: with -p1, and not by git am.
func (im *importer) rapidsPatch(e *entry, i int) string {
	patch, suffix := e.source.Patches[i], path.Ext(e.source.Patches[i].File)
	below, isBelow := strings.CutPrefix(patch.File, strings.TrimSuffix(im.File, path.Base(im.File)))
	if e.source.Source != pins.Archive && addsTrailingSpace(patch.Content) {
		im.lose(&e.source, "%s adds white space at the end of a line, which rapids-cmake's git apply drops", patch.File)
	}
	if isBelow && plan.IsPlainPath(below) && patch.Strip == 1 && (suffix == ".diff" || suffix == ".patch" && e.source.Source == pins.Archive) {
		return "${current_json_dir}/" + below
	}
	return "${current_json_dir}/" + im.copyPatch(e, i, "patches", ".diff")
}

func addsTrailingSpace(patch []byte) bool {
	for line := range bytes.Lines(patch) {
		if line = bytes.TrimRight(line, "\r\n"); bytes.HasPrefix(line, []byte("+")) && len(bytes.TrimRight(line, " \t")) < len(line) {
			return true
		}
	}
	return false
}

// copyPatch writes a patch for -p1 into a folder beside the manifest, and returns its path from there.
func (im *importer) copyPatch(e *entry, i int, dir, suffix string) string {
	patch := e.source.Patches[i]
	stem := strings.TrimSuffix(path.Base(patch.File), path.Ext(patch.File))
	name := fmt.Sprintf("%s/%s/%04d-%s%s", dir, e.key, i+1, plain(stem), suffix)
	file := path.Join(path.Dir(im.File), name)
	im.files = append(im.files, output.File{Path: file, Content: restrip(patch)})
	im.Steps = append(im.Steps, fmt.Sprintf("%s: delete it if nothing else uses it; %s is its copy", patch.File, file))
	return name
}

// plain replaces what a file's name, or a string in a manifest, should not hold.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if plan.IsPlainPath(string(r)) {
			return r
		}
		return '_'
	}, text)
}

// restrip rewrites the paths of a patch, which is for some other -p, for -p1.
func restrip(patch pins.Patch) []byte {
	if patch.Strip == 1 {
		return patch.Content
	}
	respell := func(side, name string) string {
		if strings.HasPrefix(name, "/dev/null") {
			return name
		}
		quote := name[:len(name)-len(strings.TrimPrefix(name, `"`))]
		parts := strings.SplitN(name[len(quote):], "/", patch.Strip+1)
		return quote + side + parts[len(parts)-1]
	}
	var out bytes.Buffer
	var oldLines, newLines int // what is left of the current hunk
	for line := range strings.Lines(string(patch.Content)) {
		switch fields := strings.Split(line, " "); {
		case oldLines > 0 || newLines > 0:
			if line[0] != '+' && line[0] != '\\' {
				oldLines--
			}
			if line[0] != '-' && line[0] != '\\' {
				newLines--
			}
		case fields[0] == "@@" && len(fields) > 3:
			oldLines, newLines = hunkLength(fields[1]), hunkLength(fields[2])
		case strings.HasPrefix(line, "--- "):
			line = "--- " + respell("a/", line[4:])
		case strings.HasPrefix(line, "+++ "):
			line = "+++ " + respell("b/", line[4:])
		case strings.HasPrefix(line, "diff --git ") && len(fields) == 4:
			line = "diff --git " + respell("a/", fields[2]) + " " + respell("b/", fields[3])
		}
		out.WriteString(line)
	}
	return out.Bytes()
}

// hunkLength reads a range such as "-12,3".
func hunkLength(text string) int {
	length := 1
	if _, count, ok := strings.Cut(text, ","); ok {
		_, _ = fmt.Sscan(count, &length) // the patch program reports a broken one
	}
	return length
}
