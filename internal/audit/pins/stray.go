package pins

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Stray is the URL of an archive or a repository that a build file has, and that none of the build's
// pins accounts for. Something that the evaluators do not follow may fetch it. A stray with no
// project is a download of which nothing could be evaluated.
type Stray struct {
	System System
	Pos    resolver.Position
	upstream.Origin
}

// proseCommands are the CMake commands whose URLs are for people to read.
var proseCommands = []string{"message", "project", "option", "set_package_properties", "add_feature_info"}

// findCMakeURLs adds the URLs that a CMake file has outside its comments to the mentions.
func (s *scanner) findCMakeURLs(file, text string) {
	if !strings.Contains(text, "://") {
		return
	}
	commands, _ := cmakeeval.ParseCommands(text) // A syntax error is a gap.
	for _, c := range commands {
		if slices.Contains(proseCommands, c.Name) {
			continue
		}
		previous := ""
		for _, arg := range c.Args {
			// An argument may be a script, or the text of another CMake file.
			words := strings.FieldsFunc(arg.Text, endsWord)
			isProse := strings.Contains(arg.Text, " ") && !slices.ContainsFunc(words, func(word string) bool {
				return slices.Contains([]string{"GIT_REPOSITORY", "URL", "wget", "curl"}, word)
			})
			for _, word := range words {
				if isRemote := previous == "GIT_REPOSITORY" || previous == "clone"; isRemote || !isProse {
					s.mention(CMake, resolver.Position{File: file, Line: c.Line}, word, isRemote)
				}
				previous = word
			}
		}
	}
}

func endsWord(r rune) bool { return r <= ' ' || strings.ContainsRune(`"'();\`, r) }

// findStarlarkURLs adds the strings of a Starlark file that are URLs to the mentions.
func (s *scanner) findStarlarkURLs(file, text string) {
	if !strings.Contains(text, "://") {
		return
	}
	parsed := starlark.Parse(file, []byte(text), new(resolver.Diagnostics)) // A syntax error is a gap.
	if parsed == nil {
		return
	}
	build.Walk(parsed.File, func(expr build.Expr, _ []build.Expr) {
		if x, ok := expr.(*build.StringExpr); ok && !strings.ContainsFunc(x.Value, endsWord) {
			s.mention(Bazel, parsed.Pos(x), x.Value, false)
		}
	})
}

// mention records a word if it is the URL of sources. It may have the placeholders of either language.
func (s *scanner) mention(system System, pos resolver.Position, word string, isRemote bool) {
	if !forge.IsDownloadURL(word) && !strings.HasPrefix(word, "git://") {
		return
	}
	hole := partial.Hole("a placeholder")
	url := strings.NewReplacer("${", "{", "%s", hole, "%d", hole).Replace(s.unmirror(word))
	url = replaceFields(url, func(string) string { return hole })
	if parts := strings.Split(url, "@"); len(parts) > 2 {
		url = parts[0] + hole + parts[len(parts)-1]
	}
	var origin upstream.Origin
	switch {
	case isRemote || strings.HasSuffix(url, ".git"):
		origin = upstream.OfRemote(url)
	case isArchiveURL(url) || strings.Contains(url, "/archive/"):
		origin = upstream.OfArchive(url)
	}
	if origin.Project != "" {
		s.mentions = append(s.mentions, Stray{system, pos, origin})
	}
}

// passOver records the URLs of a call that is left out on purpose.
func (s *scanner) passOver(a attributes) {
	for _, url := range slices.Concat(a.texts("url"), a.texts("urls")) {
		s.passedOver[upstream.OfArchive(s.unmirror(url)).Project] = true
	}
	s.passedOver[upstream.OfRemote(s.unmirror(a.text("remote"))).Project] = true
}

// findStrays keeps the mentions for which the build has no pin of that project, or only pins of other revisions.
func (s *scanner) findStrays() {
	type buildProject struct {
		system  System
		project string
	}
	revisions := map[buildProject][]upstream.Revision{}
	for _, p := range s.Pins {
		origins := []upstream.Origin{p.Origin}
		for _, url := range p.URLs[:min(len(p.URLs), maxMirrors)] {
			if len(p.URLs) > 1 {
				origins = append(origins, upstream.OfArchive(s.unmirror(url)))
			}
		}
		for _, origin := range origins {
			key := buildProject{p.System, origin.Project}
			revisions[key] = append(revisions[key], origin.Revision)
		}
	}
	for _, m := range s.mentions {
		pinned := revisions[buildProject{m.System, m.Project}]
		mayBeIt := func(revision upstream.Revision) bool {
			relation, _ := upstream.Compare(m.Project, m.Revision, revision)
			return relation != upstream.Different
		}
		isPinned := len(pinned) > maxMirrors || slices.ContainsFunc(pinned, mayBeIt)
		isAccountedFor := isPinned || s.passedOver[m.Project]
		if m.Project == "" || !isAccountedFor {
			s.Strays = append(s.Strays, m)
		}
	}
	slices.SortStableFunc(s.Strays, func(a, b Stray) int {
		return cmp.Or(cmp.Compare(a.Pos.File, b.Pos.File), cmp.Compare(a.Pos.Line, b.Pos.Line))
	})
}
