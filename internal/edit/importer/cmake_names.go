package importer

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/resolver"
)

// checkNames says what the project's code would miss under an entry's key and folder, or returns nil.
func (code *cmakeCode) checkNames(e *entry) *note {
	for _, d := range e.cmakeMove.declarations {
		if c, what := code.missed(e, d); c != nil {
			return &note{c.pos(), d.name,
				"this relies on " + what + ", which lockstep_add(" + e.key + ") does not give; do without it"}
		}
	}
	return nil
}

// missed returns a command that relies on something which a declaration gives and the entry would not, and names that.
func (code *cmakeCode) missed(e *entry, d declaration) (*command, string) {
	lower := strings.ToLower(d.name)
	isRenamed := lower != strings.ToLower(e.key)
	getters := code.naming("fetchcontent_getproperties", d.name)
	if isRenamed && len(getters) > 0 {
		return getters[0], "FetchContent's record of " + d.name
	}
	var variables []string
	for _, suffix := range []string{"_SOURCE_DIR", "_BINARY_DIR", "_VERSION"} {
		variables = append(variables, "CPM_PACKAGE_"+d.name+suffix)
	}
	if len(getters) == 0 {
		variables = append(variables, lower+"_POPULATED")
	}
	if isRenamed {
		variables = append(variables, "FETCHCONTENT_SOURCE_DIR_"+strings.ToUpper(lower))
	}
	for _, variable := range variables {
		if users := code.mentions[variable]; len(users) > 0 {
			return users[0], variable
		}
	}
	for _, folder := range []string{lower + "-src", lower + "-build"} {
		for _, c := range code.mentions[folder] {
			if lower != e.repo && strings.Contains(c.file.text[c.Start:c.End], "/"+folder) {
				return c, "the folder " + folder
			}
		}
	}
	return nil, ""
}

// aliases returns the calls of set() that give the project the variables which it reads under an addition's old name.
func (code *cmakeCode) aliases(a addition, key string) []string {
	name := strings.ToLower(a.name)
	suffixes := []string{"_SOURCE_DIR", "_BINARY_DIR"}
	if a.isCPM() {
		name = a.name
		suffixes = append(suffixes, "_ADDED")
	}
	isSet := name == key || name == strings.ToLower(key)
	var calls []string
	for _, suffix := range suffixes {
		if !isSet && len(code.mentions[name+suffix]) > 0 {
			calls = append(calls, "set("+name+suffix+` "${`+key+suffix+`}")`)
		}
	}
	return calls
}

// checkOtherKeys leaves the entries that would make CMake include deps.cmake for the first time, if
// that would also answer a request for one of the manifest's other packages with something else.
func (im *importer) checkOtherKeys(entries []*entry) {
	if len(im.cmake.named["lockstep_add"]) > 0 {
		return
	}
	for _, held := range im.pins {
		isMoving := slices.ContainsFunc(entries, func(e *entry) bool { return e.key == held.Name && e.cmakeMove != nil })
		if !held.Manifest || isMoving {
			continue
		}
		asker, isAsked := im.askerFor(&held)
		for _, e := range entries {
			if isAsked && e.cmakeMove != nil {
				im.leave(e, about(e.cmake, "deps.cmake would also answer "+asker.String()+" with the manifest's "+
					held.Name+"; move that one too, or take it out of the manifest"))
			}
		}
	}
}

// askerFor returns a place at which CMake asks for the name of a manifest's package, and gets something else today.
func (im *importer) askerFor(held *pins.Pin) (resolver.Position, bool) {
	for _, p := range im.pins {
		isRequest := p.System == pins.CMake && p.FirstWins && strings.EqualFold(p.Name, held.Name)
		isAlike := p.Revision == held.Revision && p.Project == held.Project && p.Effect == held.Effect
		if isRequest && !isAlike {
			return p.Pos, true
		}
	}
	finders := im.cmake.naming("find_package", held.Name)
	if len(finders) > 0 && im.Settings.Packages[held.Name].AnswerFind == "" {
		return finders[0].pos(), true
	}
	return resolver.Position{}, false
}
