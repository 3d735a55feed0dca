package upstream

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/partial"
)

// Kind says what a revision's name is.
type Kind int

// The kinds. The zero value means that the revision is not known.
const (
	// Commit is a whole commit id, or the start of one.
	Commit Kind = iota + 1
	Tag
	Branch
	// Ref is a tag or a branch.
	Ref
	// Release is a version number, from a registry or a file's name. Its tag may be spelled otherwise.
	Release
	// Snapshot is a registry's version that upstream does not have.
	Snapshot
)

// A Revision is one state of a project.
type Revision struct {
	Kind Kind
	Name string
}

const digits = "0123456789"

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// ParseRef reads what git would take for a commit, a tag or a branch.
func ParseRef(ref string) Revision {
	if ref == "" || !partial.Known(ref) {
		return Revision{}
	}
	if name, ok := strings.CutPrefix(strings.TrimPrefix(ref, "refs/"), "tags/"); ok {
		return Revision{Tag, name}
	}
	for _, prefix := range []string{"refs/heads/", "origin/"} {
		if name, ok := strings.CutPrefix(ref, prefix); ok {
			return Revision{Branch, name}
		}
	}
	lower := strings.ToLower(ref)
	// A short name of digits alone is more likely a date than a commit.
	if len(ref) >= 7 && strings.Trim(lower, digits+"abcdef") == "" && (len(ref) >= 40 || strings.Trim(lower, digits) != "") {
		return Revision{Commit, lower}
	}
	if !strings.ContainsAny(ref, digits) || strings.HasPrefix(ref, "refs/") || strings.HasPrefix(lower, "release/") || strings.HasPrefix(lower, "releases/") ||
		strings.Count(ref, ".") < 2+strings.Count(lower, ".x") && slices.ContainsFunc(words(lower), func(word string) bool { return slices.Contains(branchWords, word) }) {
		return Revision{Branch, ref}
	}
	return Revision{Ref, ref}
}

var branchWords = []string{"x", "branch", "main", "master", "develop", "stable", "maint", "feature", "fix", "latest", "nightly"}

// words splits a name into runs of letters and runs of digits.
func words(name string) []string {
	var found []string
	for field := range strings.FieldsFuncSeq(name, func(r rune) bool { return strings.ContainsRune("-_./+", r) }) {
		start := 0
		for i := 1; i <= len(field); i++ {
			if i == len(field) || isDigit(field[i]) != isDigit(field[start]) {
				found, start = append(found, field[start:i]), i
			}
		}
	}
	return found
}

// A Relation is the outcome of a comparison. The greater of two outweighs the other.
type Relation int

// The relations.
const (
	Same Relation = iota
	Undecided
	Different
)

// Compare relates two revisions of a project. Unless they are the same, it also says why.
func Compare(project string, a, b Revision) (Relation, string) {
	if a.Kind > b.Kind {
		a, b = b, a
	}
	switch {
	case a.Kind == 0:
		return Undecided, "the revision is not known"
	case a.Name == b.Name && (a.Kind == Tag || a.Kind == b.Kind && a.Kind != Branch):
		return Same, ""
	case a.Kind == Branch || b.Kind == Branch:
		if a.Kind != Branch {
			a = b
		}
		return Undecided, fmt.Sprintf("%s looks like a branch, which moves", a.Name)
	case b.Kind == Snapshot:
		return Undecided, fmt.Sprintf("the registry's version %s is not one of upstream's", b.Name)
	case a.Kind == Commit && (strings.HasPrefix(a.Name, b.Name) && len(b.Name) >= 7 || b.Kind == Commit && strings.HasPrefix(b.Name, a.Name)):
		return Same, ""
	case a.Kind == Commit && b.Kind != Commit:
		return Undecided, "a tag and a commit cannot be compared offline; use --online"
	case a.Kind == Commit:
		return Different, "the commits differ"
	}
	return compareNames(project, a, b)
}

func compareNames(project string, a, b Revision) (Relation, string) {
	x, y := parseVersion(project, a.Name), parseVersion(project, b.Name)
	undecided := fmt.Sprintf("%s and %s may name one commit; use --online", a.Name, b.Name)
	switch {
	case x.mayBe(project, y) || y.mayBe(project, x):
		if x.isPrerelease() != y.isPrerelease() || x.isPrerelease() && !slices.Equal(x.suffix, y.suffix) {
			break
		}
		if b.Kind == Release && x.equal(y) {
			return Same, ""
		}
		if slices.Equal(x.numbers, y.numbers) && x.isLettered(y) {
			break
		}
		return Undecided, undecided
	case len(x.numbers) == 0 || len(y.numbers) == 0 || x.isDate() != y.isDate() || !slices.Equal(x.prefix, y.prefix):
		return Undecided, undecided
	}
	return Different, "the versions differ"
}

// A version is a tag's words: those before its numbers, less the customary ones, and those after.
type version struct{ prefix, numbers, suffix []string }

func parseVersion(project, name string) version {
	name = strings.ToLower(name)
	// The project's name may have digits, as in pcre2-10.42.
	if rest, ok := strings.CutPrefix(name, path.Base(project)); ok && rest != "" && !isDigit(rest[0]) && rest[0] != '.' {
		name = rest
	}
	var v version
	for _, word := range words(name) {
		switch {
		case isDigit(word[0]) && v.suffix == nil:
			v.numbers = append(v.numbers, strings.TrimLeft(word, "0"))
		case v.numbers != nil:
			v.suffix = append(v.suffix, word)
		case !slices.Contains([]string{"v", "r", "n", "ver", "version", "rel", "release"}, word) && !strings.Contains(strings.ReplaceAll(path.Base(project), "-", ""), word):
			v.prefix = append(v.prefix, word)
		}
	}
	v.suffix = slices.DeleteFunc(v.suffix, func(word string) bool {
		return slices.Contains([]string{"src", "source", "sources", "release", "stable", "final"}, word)
	})
	return v
}

func (v version) equal(w version) bool {
	return len(v.numbers) > 0 && slices.Equal(v.prefix, w.prefix) && slices.Equal(v.numbers, w.numbers) && slices.Equal(v.suffix, w.suffix)
}

// mayBe reports whether v's numbers may be another spelling of w's: 1.2.0 for
// 1.2, 2024.01.02 for 20240102, or protobuf's 3.21.12 for 21.12.
func (v version) mayBe(project string, w version) bool {
	trim := func(numbers []string) string { return strings.TrimRight(strings.Join(numbers, "."), ".") }
	squeeze := func(numbers []string) string { return strings.ReplaceAll(strings.Join(numbers, ""), "0", "") }
	return trim(v.numbers) == trim(w.numbers) ||
		len(v.numbers) > len(w.numbers) && len(w.numbers) > 0 && len(w.numbers[0]) > len(v.numbers[0])+1 && squeeze(v.numbers) == squeeze(w.numbers) ||
		path.Base(project) == "protobuf" && len(v.numbers) == 3 && trim(v.numbers[1:]) == trim(w.numbers)
}

func (v version) isPrerelease() bool {
	return slices.ContainsFunc(v.suffix, func(word string) bool {
		return slices.Contains([]string{"rc", "alpha", "beta", "pre", "dev"}, word)
	})
}

// isLettered reports whether two versions end in different letters, as OpenSSL's 1.1.1v and 1.1.1w do.
func (v version) isLettered(w version) bool {
	x, y := strings.Join(v.suffix, ""), strings.Join(w.suffix, "")
	return x != y && len(x) <= 1 && len(y) <= 1
}

func (v version) isDate() bool { return len(v.numbers[0]) >= 4 }

// Names reports whether a tag is a project's name for a release.
func Names(project, tag, release string) bool {
	return tag == release || parseVersion(project, tag).equal(parseVersion(project, release))
}
