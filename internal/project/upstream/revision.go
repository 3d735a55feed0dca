package upstream

import (
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// Kind says what a revision's name is.
type Kind int

// The kinds. The zero value means that the revision is not known.
const (
	// Commit is a whole commit id, or the start of one.
	Commit Kind = iota + 1
	// Tag is a name that is known to be a tag.
	Tag
	// Branch is a name that is known to be a branch, or that looks like one.
	Branch
	// Ref is a name that may be a tag or a branch.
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

// ParseRef reads what git would take for a commit, a tag or a branch. It is unknown if it has holes.
func ParseRef(ref string) Revision {
	if ref == "" || !partial.Known(ref) {
		return Revision{}
	}
	prefix, name := forge.CutRef(ref)
	switch {
	case prefix == forge.TagPrefix:
		return Revision{Tag, name}
	case prefix == forge.BranchPrefix:
		return Revision{Branch, name}
	case forge.IsCommit(ref):
		return Revision{Commit, strings.ToLower(ref)}
	case looksLikeBranch(ref):
		return Revision{Branch, ref}
	}
	return Revision{Ref, ref}
}

// branchWords are common in the names of branches.
var branchWords = []string{
	"x", "branch", "main", "master", "develop", "stable", "maint", "feature", "fix", "latest", "nightly",
}

// looksLikeBranch guesses from its name that a ref moves, as "main", "release/1.2" and "v1.2.x" do.
func looksLikeBranch(ref string) bool {
	lower := strings.ToLower(ref)
	// A whole version makes it a tag in spite of such a word, as in "2.1.12-stable".
	hasWholeVersion := strings.Count(ref, ".")-strings.Count(lower, ".x") >= 2
	isNamedAsBranch := !hasWholeVersion && containsAny(words(lower), branchWords...)
	return isNamedAsBranch || !strings.ContainsAny(ref, "0123456789") || strings.HasPrefix(ref, "refs/") ||
		strings.HasPrefix(lower, "release/") || strings.HasPrefix(lower, "releases/")
}

// A Relation is the outcome of a comparison. The greater of two outweighs the other.
type Relation int

const (
	// Same is for two revisions that are known to be one.
	Same Relation = iota
	// Undecided is for two revisions whose names do not tell.
	Undecided
	// Different is for two revisions that are known to differ.
	Different
)

// Compare relates two revisions of a project. Unless they are the same, it also says why.
func Compare(project string, a, b Revision) (Relation, string) {
	if a.Kind > b.Kind {
		a, b = b, a
	}
	// From here on, a has the kind that is declared first.
	sameFixedKind := a.Kind == b.Kind && a.Kind != Branch
	nameIsFixed := a.Kind == Tag || sameFixedKind
	switch {
	case a.Kind == 0:
		return Undecided, "the revision is not known"
	case a.Name == b.Name && nameIsFixed:
		return Same, ""
	case a.Kind == Branch:
		return Undecided, a.Name + branchMoves
	case b.Kind == Branch:
		return Undecided, b.Name + branchMoves
	case b.Kind == Snapshot:
		return Undecided, fmt.Sprintf("the registry's version %s is not one of upstream's", b.Name)
	case a.Kind == Commit:
		return compareCommit(a.Name, b)
	}
	return compareNames(project, a, b)
}

// branchMoves follows a branch's name, as the reason that a comparison is undecided.
const branchMoves = " looks like a branch, which moves"

// compareCommit relates a commit to a revision. Either may be the start of the other.
func compareCommit(commit string, other Revision) (Relation, string) {
	switch {
	// A short commit that has only digits is read as a tag, so its kind does not matter.
	case len(other.Name) >= 7 && strings.HasPrefix(commit, other.Name):
		return Same, ""
	case other.Kind != Commit:
		return Undecided, "a tag and a commit cannot be compared offline; use --online"
	case strings.HasPrefix(other.Name, commit):
		return Same, ""
	}
	return Different, "the commits differ"
}
