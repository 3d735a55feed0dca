package rapids

import (
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

var patchFields = []string{"build", "file", "fixed_in", "inline_patch", "issue", "required"}

// methods gives the program for each kind of source and suffix of patch.
var methods = map[resolver.SourceType]map[string]resolver.PatchMethod{
	resolver.Git:     {".diff": resolver.GitApply, ".patch": resolver.GitAm},
	resolver.Archive: {".diff": resolver.PatchProgram, ".patch": resolver.PatchProgram},
}

// A selection is the outcome of an entry's list of patches.
type selection struct {
	applied []resolver.Patch
	// changeBehaviour is false if the patches only affect building.
	changeBehaviour bool
}

func (r reader) patches(m merged, s *scope, p resolver.Package) selection {
	var result selection
	var fixedIn string
	var fixed, listed, beyondBuild bool
	for i, e := range m.supplier("patches").Objects("patches") {
		e.CheckKeys(patchFields)
		cut := slices.ContainsFunc([]string{"file", "fixed_in", "issue"}, func(key string) bool { return cmaketext.SplitsList(e.Text(key)) })
		if e.Has("fixed_in") && !cut {
			fixedIn = e.Text("fixed_in")
			fixed = cmaketext.IsTrue(fixedIn) && !cmaketext.VersionLess(p.Version, fixedIn)
		}
		if fixed {
			if !e.Has("fixed_in") {
				e.Warnf(e.Pos(), `the patch is skipped, since it inherits "fixed_in": %.40q from the one before it; give it its own, or ""`, fixedIn)
			}
			continue
		}
		beyondBuild = beyondBuild || cut || !e.Field("build").True()
		switch {
		case cut:
			e.Warnf(e.Pos(), `the patch is skipped, since rapids-cmake drops an entry that has a ";"; remove the semicolon`)
		case !e.Field("file").True() && !e.Object("inline_patch").Exists():
			e.Warnf(e.Pos(), `the patch is skipped, since it has neither "file" nor "inline_patch"; add one`)
		case !e.Field("issue").True():
			e.Warnf(e.Pos(), `the patch is skipped, since it has no "issue"; add one that says what it is for`)
		default:
			listed = true
			if patch, ok := r.patch(e, i, s, methods[p.Source.Type]); ok {
				result.applied = append(result.applied, patch)
			}
		}
	}
	result.changeBehaviour = listed && beyondBuild
	return result
}

// patch reads a selected patch, and reports whether rapids-cmake would run it.
func (r reader) patch(e entry.Entry, index int, s *scope, methods map[string]resolver.PatchMethod) (resolver.Patch, bool) {
	patch := resolver.Patch{Required: e.Field("required").True(), Pos: e.Pos()}
	var suffix string
	var ok bool
	if inline := e.Object("inline_patch"); inline.Exists() {
		suffix = "." + inline.Text("type")
		patch.Content, ok = inlineContent(inline)
	} else {
		patch.Pos = e.Field("file").Pos
		patch.File, ok = r.patchFile(e, s)
		suffix = path.Ext(patch.File)
	}
	if !ok || methods == nil {
		return patch, false
	}
	if patch.Method, ok = methods[suffix]; !ok {
		e.Warnf(patch.Pos, "the patch is skipped, since rapids-cmake applies only .diff and .patch, not %q; rename it", suffix)
	} else if patch.File != "" {
		patch.Content = r.files.Read(e, patch.File, index, patch.Pos)
	}
	return patch, ok
}

func inlineContent(inline entry.Entry) ([]byte, bool) {
	inline.CheckKeys([]string{"content", "type"})
	if inline.Text("type") == "" || !inline.Has("content") {
		inline.Errorf(inline.Pos(), `"inline_patch" needs both "type" ("diff" or "patch") and "content"; add what is missing`)
		return nil, false
	}
	var content []byte
	for _, line := range inline.Fields("content") {
		content = append(append(content, line.Text...), '\n')
	}
	if cmaketext.SplitsList("[" + string(content) + "]") {
		inline.Warnf(inline.Pos(), `rapids-cmake drops this patch, whose ";" follows an unmatched "]", while lockstep applies it; move it to a file`)
	}
	return content, true
}

// patchFile returns the path of a patch's "file".
func (r reader) patchFile(e entry.Entry, s *scope) (string, bool) {
	// rapids-cmake's paths are absolute. This mark stands for the root in them.
	const root = "\x00"
	field := e.Field("file")
	s.locals["current_json_dir"] = root + path.Dir(e.Pos().File)
	defer delete(s.locals, "current_json_dir")
	name, ok := s.expand("file", field)
	if strings.Contains(field.Text, " ") {
		e.Warnf(field.Pos, "rapids-cmake cannot apply a patch whose name has a space, while lockstep applies it; rename it")
	}
	if entry.IsAbs(name) {
		return path.Clean(name), ok
	}
	dir := r.patchDir
	file := path.Join(dir, name)
	if rooted, found := strings.CutPrefix(name, root); found {
		dir, file = path.Dir(e.Pos().File), path.Clean(rooted)
	}
	// Both may be outside the project, beside a checkout of rapids-cmake.
	if below, inside := strings.CutPrefix(file, dir+"/"); entry.Escapes(file) && (!inside || entry.Escapes(below)) {
		e.Errorf(field.Pos, "the patch %q is outside both %s and the project; move it into either", field.Text, dir)
		return "", false
	}
	return file, ok
}
