package rapids

import (
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/message"
	"github.com/lockstep-build/lockstep/resolver"
	"github.com/lockstep-build/lockstep/resolver/internal/entry"
)

// patchFields are those that rapids-cmake reads in an item of "patches".
var patchFields = message.NewVocabulary("build", "file", "fixed_in", "inline_patch", "issue", "required")

// inlineFields are those of an "inline_patch".
var inlineFields = message.NewVocabulary("content", "type")

// patchMethods gives the program for each kind of source and suffix of patch.
var patchMethods = map[resolver.SourceType]map[string]resolver.PatchMethod{
	resolver.Git:     {".diff": resolver.GitApply, ".patch": resolver.GitAm},
	resolver.Archive: {".diff": resolver.PatchProgram, ".patch": resolver.PatchProgram},
}

// selectPatches returns the patches that rapids-cmake applies to a package, and warns of those that it
// skips by a likely mistake. changeBehaviour is false if there are none, or they only affect building.
func (s *scope) selectPatches(m mergedEntry, p resolver.Package) (applied []resolver.Patch, changeBehaviour bool) {
	// As in rapids-cmake, an item with no "fixed_in" inherits that of the one before it.
	var fixedIn string
	var alreadyFixed bool

	var anySelected, anyBeyondBuild bool
	for i, e := range m.entryWith("patches").Objects("patches") {
		e = e.CheckKeys(patchFields)
		hasSemicolon := slices.ContainsFunc([]string{"file", "fixed_in", "issue"}, func(key string) bool {
			return cmaketext.SplitsList(e.Text(key))
		})
		if e.Has("fixed_in") && !hasSemicolon {
			fixedIn = e.Text("fixed_in")
			alreadyFixed = cmaketext.IsTrue(fixedIn) && cmaketext.CompareVersions(p.Version, fixedIn) >= 0
		}
		if alreadyFixed {
			if !e.Has("fixed_in") {
				e.Warnf(e.Pos(), `the patch is skipped, since it inherits "fixed_in": %.40q from the one before it; `+
					`give it its own, or ""`, fixedIn)
			}
			continue
		}
		anyBeyondBuild = anyBeyondBuild || hasSemicolon || !e.Field("build").True()
		switch {
		case hasSemicolon:
			e.Warnf(e.Pos(), `the patch is skipped, since rapids-cmake drops an entry that has a ";"; remove the semicolon`)
		case hasMistypedField(e):
		case !e.Field("file").True() && !e.Object("inline_patch").Exists():
			e.Warnf(e.Pos(), `the patch is skipped, since it has neither "file" nor "inline_patch"; add one`)
		case !e.Field("issue").True():
			e.Warnf(e.Pos(), `the patch is skipped, since it has no "issue"; add one that says what it is for`)
		default:
			anySelected = true
			if patch, ok := s.readPatch(e, i, p.Source.Type); ok {
				applied = append(applied, patch)
				// Reading that file has reported the limit.
				if patch.File != "" && s.patches.Exhausted() {
					return applied, anyBeyondBuild
				}
			}
		}
	}
	return applied, anySelected && anyBeyondBuild
}

// hasMistypedField reports whether a field that a patch needs has the wrong type, which is then reported.
func hasMistypedField(e entry.Entry) bool {
	inline := e.Object("inline_patch")
	isInlineMistyped := e.HasValue("inline_patch") && !inline.Exists()
	return isInlineMistyped || e.Field("file").Mistyped || e.Field("issue").Mistyped || inline.Field("type").Mistyped
}

// readPatch reads the selected patch at an index of the list, and reports whether rapids-cmake would run it.
func (s *scope) readPatch(e entry.Entry, index int, sourceType resolver.SourceType) (resolver.Patch, bool) {
	patch := resolver.Patch{Required: e.Field("required").True(), Pos: e.Pos()}
	var suffix string
	var ok bool
	if inline := e.Object("inline_patch"); inline.Exists() {
		suffix = "." + inline.Text("type")
		patch.Content, ok = inlineContent(inline)
	} else {
		patch.Pos = e.Field("file").Pos
		patch.File, ok = s.patchFile(e)
		suffix = path.Ext(patch.File)
	}
	methods := patchMethods[sourceType]
	if !ok || methods == nil {
		return patch, false
	}
	patch.Method, ok = methods[suffix]
	if !ok {
		e.Warnf(patch.Pos,
			"the patch is skipped, since rapids-cmake applies only .diff and .patch, not %q; rename it", suffix)
	} else if patch.File != "" {
		patch.Content = s.patches.Read(e, patch.File, index, patch.Pos)
	}
	return patch, ok
}

// inlineContent joins the lines of an "inline_patch", and reports whether it has the fields that it needs.
func inlineContent(inline entry.Entry) ([]byte, bool) {
	inline.CheckKeys(inlineFields)
	if inline.Text("type") == "" || !inline.Has("content") {
		inline.Errorf(inline.Pos(),
			`"inline_patch" needs both "type" ("diff" or "patch") and "content"; add what is missing`)
		return nil, false
	}
	var content []byte
	for _, line := range inline.Fields("content") {
		content = append(append(content, line.Text...), '\n')
	}
	if cmaketext.SplitsList("[" + string(content) + "]") {
		inline.Warnf(inline.Pos(), `rapids-cmake drops this patch, whose ";" follows an unmatched "]", `+
			`while lockstep applies it; move it to a file`)
	}
	return content, true
}

// patchFile returns the path of a patch's "file", and reports whether it is valid.
func (s *scope) patchFile(e entry.Entry) (string, bool) {
	// In rapids-cmake, ${current_json_dir} is absolute. Here this mark stands for the project's root in it.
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
	dir := s.patchDir
	file := path.Join(dir, name)
	if rooted, found := strings.CutPrefix(name, root); found {
		dir = path.Dir(e.Pos().File)
		file = path.Clean(rooted)
	}
	// The folder itself may be outside the project, in a checkout of rapids-cmake.
	below, hasPrefix := strings.CutPrefix(file, dir+"/")
	insideDir := hasPrefix && !entry.Escapes(below)
	if entry.Escapes(file) && !insideDir {
		e.Errorf(field.Pos, "the patch %q is outside both %s and the project; move it into either", field.Text, dir)
		return "", false
	}
	return file, ok
}
