package pins

import (
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/stareval"
)

// scanBazel evaluates the Starlark files, whose texts are given by path, and adds the pins in them.
func (s *scanner) scanBazel(texts map[string]string) {
	result := stareval.Run(s.ws, starlarkEntries(texts), texts)
	s.addGaps(result.Gaps, texts)
	s.Code.Calls = result.Calls

	names := repositoryNames{texts: texts, holders: map[scopedName]nameHolder{}, loadLines: map[string][]int{}}
	var moduleCalls []attributes
	// A file such as zlib.MODULE.bazel with a module() of its own is for another repository.
	isForeign := map[string]bool{}
	for _, call := range result.Calls {
		if call.Rule == "module" && call.Pos.File != "MODULE.bazel" {
			isForeign[call.Pos.File] = true
		}
		if isForeign[call.Pos.File] {
			continue
		}
		a := attributes{Call: call, project: result, read: map[string]bool{}}
		isAboutModule := call.Rule == "bazel_dep" || strings.HasSuffix(call.Rule, "_override")
		if call.From == "" && isAboutModule {
			moduleCalls = append(moduleCalls, a)
			continue
		}
		if p, ok := s.repositoryPin(a); ok {
			s.Pins = append(s.Pins, p)
			names.declare(s.Pins, call)
		}
	}
	s.scanModules(s.withoutGenerated(moduleCalls, texts))
	for file, text := range texts {
		if !isForeign[file] {
			s.findStarlarkURLs(file, text)
		}
	}
}

// repositoryPin returns the pin that a call of a repository rule makes, if it makes one.
func (s *scanner) repositoryPin(a attributes) (Pin, bool) {
	d := Declaration{System: Bazel, Form: a.Rule, Name: a.text("name"), Pos: a.Pos}
	if !s.readRepositoryRule(&d, a) {
		return Pin{}, false
	}
	p := s.identify(d)
	p.Unreachable = strings.HasSuffix(a.Entry.File, ".bzl")
	callers := a.Callers
	if a.Entry.Line > 0 {
		// The evaluation started at a macro that nothing calls, so the outermost call is not a real one.
		callers = callers[:max(0, len(callers)-1)]
	}
	p.moveToCaller(callers)
	if p.Project != "" || p.Checkout != "" {
		return p, true
	}
	// A wrapper that nothing calls has neither a project nor a name, and declares nothing.
	mayFetch := isStandardRule(a.Rule) || p.Doubt != ""
	if isStandardRule(a.Rule) && !p.hasName() && !a.LacksInput {
		s.mentions = append(s.mentions, Stray{System: Bazel, Pos: p.Pos})
	}
	return p, p.hasName() && mayFetch
}

// starlarkEntries returns the files that can lead to a pin: the root's, those
// that name a rule for fetching, and those that load any of these.
func starlarkEntries(texts map[string]string) []string {
	var entries []string
	isEntry := map[string]bool{}
	add := func(file string) {
		if !isEntry[file] {
			isEntry[file] = true
			entries = append(entries, file)
		}
	}
	// loadedBy has, for the base name of a .bzl file, the files that mention it.
	loadedBy := map[string][]string{}
	for file, text := range texts {
		isRootFile := !strings.HasSuffix(file, ".bzl")
		if isRootFile || containsAny(text, "http_archive", "_repository", "repository_rule", "url", "remote") {
			add(file)
		}
		parts := strings.Split(text, ".bzl")
		for _, part := range parts[:len(parts)-1] {
			name := part[strings.LastIndexAny(part, `:/"'`)+1:] + ".bzl"
			loadedBy[name] = append(loadedBy[name], file)
		}
	}
	for i := 0; i < len(entries); i++ { // the loop adds to entries
		for _, file := range loadedBy[path.Base(entries[i])] {
			add(file)
		}
	}
	return entries
}
