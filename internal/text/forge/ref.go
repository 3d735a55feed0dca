package forge

import (
	"strings"
	"unicode"
)

// The lengths of commit ids, in hex digits.
const (
	// shortCommitLength is the shortest that git prints by default.
	shortCommitLength  = 7
	sha1CommitLength   = 40
	sha256CommitLength = 64
)

// The prefixes with which a ref says what it is.
const (
	TagPrefix    = "refs/tags/"
	BranchPrefix = "refs/heads/"
)

// CutRef returns TagPrefix or BranchPrefix if a ref says which it is, in any of git's spellings, and its name.
func CutRef(ref string) (prefix, name string) {
	for spelling, prefix := range map[string]string{
		TagPrefix: TagPrefix, "tags/": TagPrefix, BranchPrefix: BranchPrefix, "origin/": BranchPrefix,
	} {
		if name, ok := strings.CutPrefix(ref, spelling); ok {
			return prefix, name
		}
	}
	return "", ref
}

func isHex(text string) bool { return strings.Trim(text, "0123456789abcdefABCDEF") == "" }

// IsCommit reports whether a ref looks like a commit's id, whole or short, in
// either case. A few digits alone are taken for a tag, such as a date.
func IsCommit(ref string) bool {
	if len(ref) < shortCommitLength || len(ref) > sha256CommitLength || !isHex(ref) {
		return false
	}
	return len(ref) >= sha1CommitLength || strings.ContainsFunc(ref, unicode.IsLetter)
}

// IsFullCommit reports whether ref is a whole commit id in lower case.
func IsFullCommit(ref string) bool {
	return len(ref) == sha1CommitLength && strings.Trim(ref, "0123456789abcdef") == ""
}

// Canonical returns a whole commit id in lower case, and any other ref as it is.
func Canonical(ref string) string {
	if lower := strings.ToLower(ref); IsFullCommit(lower) {
		return lower
	}
	return ref
}

// IsValidRef is false for what git would take for an option, a refspec or a pattern.
func IsValidRef(ref string) bool {
	switch {
	case strings.HasPrefix(ref, "-"), strings.HasPrefix(ref, "+"):
		return false
	case strings.Contains(ref, ".."), strings.Contains(ref, "@{"):
		return false
	}
	return !strings.ContainsAny(ref, ` ~^:?*[\`) && !strings.ContainsFunc(ref, unicode.IsControl)
}
