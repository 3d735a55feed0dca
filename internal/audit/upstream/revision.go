package upstream

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/text/forge"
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
	if forge.IsCommit(ref) {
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
