package forge

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// A release is what a tag's name says, whichever way it is spelled.
type release struct {
	Tag
	series
	// version has dots between its numbers, and between the parts of a date.
	version string
	// pre marks a pre-release, wherever in the name that is said.
	pre string
	// letter and revision order the releases of one version, such as 1.1.1w and 7.1.1-38.
	letter, revision string
	// mayBeFinal reports that pre is a guess.
	mayBeFinal bool
}

// A series is a set of releases whose versions tell their order.
type series struct {
	// owner holds the words of the prefix that may name something else than the project. It is mostly empty.
	owner string
	// isPart reports that the owner is clearly a part of the project, and not an earlier or later name of it.
	isPart bool
	// variant is a suffix of unknown meaning, such as "-kernel".
	variant   string
	numbering numbering
}

// A numbering is a way to count releases. Numbers of two kinds cannot be compared.
type numbering int

const (
	byVersion numbering = iota // 2.1
	byDate                     // 20240116, 2024-01-16 or 2024.1
	byBuild                    // b4500 or r131
)

var (
	wordForm = regexp.MustCompile(`[a-z0-9]+`)
	// fillerWord says nothing but that a version follows.
	fillerWord = regexp.MustCompile(`^([vrn]|ver|version|rel|releases?|stable|final|lts|tags?|build|rev)$`)
	preWord    = regexp.MustCompile(`^(` + preReleaseWords + `)$`)
	// partWord names what is often released beside a library.
	partWord = regexp.MustCompile(
		`^(python|py|java|js|go|rust|ruby|php|csharp|dotnet|bindings?|docs?|tools?|plugins?|cli|examples?)$`)
	buildPrefix = regexp.MustCompile(`(?i)(^|[^a-z])(b|r|build|rev)[-_.]?$`)

	// releaseSuffix has the groups letter and revision. A word such as "stable", or a commit, changes nothing.
	releaseSuffix = regexp.MustCompile(`(?i)^(?P<letter>z?[a-z])??` +
		`(?P<revision>([-._+]|[-._+]?(p|pl|patch|post|r|rev|u|update|build|hotfix|fix)[-._]?)\d+([-._]\d+)*|[-._]hotfix)?` +
		`([-._+]?(stable|release|rel|final|ga|rtm|lts|esr)|[-+]g?[0-9a-f]{7,40})?$`)
	dateForm = regexp.MustCompile(`^((?:19|20)\d\d)(?:(\d\d)(\d\d?)?(\d*))?(\.|$)`)
)

// readRelease reads one tag of a project. [Tags.releases] corrects what only the other tags can tell.
func readRelease(tag Tag, project string) release {
	r := release{Tag: tag}
	r.version = dotted(r.Number)
	r.pre = r.PreRelease
	r.readPrefix(project)
	if match := releaseSuffix.FindStringSubmatch(r.Suffix); match != nil {
		r.letter = strings.ToLower(match[releaseSuffix.SubexpIndex("letter")])
		r.revision = match[releaseSuffix.SubexpIndex("revision")]
	} else {
		r.variant = r.Suffix
	}

	date := dateForm.FindStringSubmatch(r.version)
	mayBeBuild := date == nil || len(r.version) == len("2024")
	switch {
	case mayBeBuild && !strings.Contains(r.version, ".") && buildPrefix.MatchString(r.Prefix):
		r.numbering = byBuild
	case date != nil:
		r.numbering = byDate
		r.version = dotted(strings.Join(date[1:], ".") + r.version[len(date[0]):])
	}
	return r
}

// readPrefix sets the owner, and takes note of a word such as "preview" before the version.
func (r *release) readPrefix(project string) {
	name := plainName(project)
	var words []string
	all := wordForm.FindAllString(strings.ToLower(r.Prefix), -1)
	hasName := false
	for len(all) > 0 {
		length := lengthOfName(all, name)
		switch {
		case length > 0:
			hasName = true
		case all[0] == "b" && strings.HasSuffix(r.Prefix, "b"): // for "build"
		case preWord.MatchString(all[0]):
			r.pre = cmp.Or(r.pre, all[0])
		case !fillerWord.MatchString(all[0]):
			words = append(words, all[0])
		}
		all = all[max(1, length):]
	}
	r.owner = strings.Join(words, "")
	looksLikePart := hasName || strings.Contains(r.Prefix, "/") || slices.ContainsFunc(words, partWord.MatchString)
	r.isPart = r.owner != "" && looksLikePart
}

// lengthOfName returns how many words at the start spell a plain name, perhaps with a "v" after it, or 0.
func lengthOfName(words []string, name string) int {
	const maxWords = 8
	for length := min(len(words), maxWords); length > 0 && name != ""; length-- {
		text := strings.Join(words[:length], "")
		if plainName(text) == name || plainName(strings.TrimSuffix(text, "v")) == name {
			return length
		}
	}
	return 0
}

// plainName drops what tags often add to a project's name or leave out: capitals, punctuation, "lib" and "cpp".
func plainName(name string) string {
	name = strings.Join(wordForm.FindAllString(strings.ToLower(name), -1), "")
	return cmp.Or(strings.TrimSuffix(strings.TrimPrefix(name, "lib"), "cpp"), name)
}

// part returns one number of the version, counted from 0. It is 0 if there is none.
func (r release) part(index int) int {
	parts := strings.Split(r.version, ".")
	if index >= len(parts) {
		return 0
	}
	number, _ := strconv.Atoi(parts[index]) // One that is too large gives the largest.
	return number
}

// compareReleases orders releases by version, with a pre-release before its release and a revision after it.
func compareReleases(a, b release) int {
	return cmp.Or(
		compareVersions(a, b),
		cmp.Compare(a.stage(), b.stage()),
		cmaketext.CompareVersions(dotted(a.pre), dotted(b.pre)),
		cmp.Compare(a.letter, b.letter),
		cmp.Compare(min(1, len(a.revision)), min(1, len(b.revision))),
		cmaketext.CompareVersions(dotted(a.revision), dotted(b.revision)),
	)
}

func compareVersions(a, b release) int { return cmaketext.CompareVersions(a.version, b.version) }

// stage ranks a release by the first letter of its pre-release: alpha, beta, pre, rc, and then a release.
// Any other word, such as "dev", comes before all of these.
func (r release) stage() int {
	stages := []string{"a", "b", "p", "r", ""}
	word := strings.ToLower(strings.TrimLeft(r.pre, "-._~"))
	return slices.Index(stages, word[:min(1, len(word))])
}
