package edit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// version returns the new value of a field that holds the old version, worded as that is.
func (m Move) version(old string) string {
	from := m.From
	to := m.To
	switch {
	case to.Number == "" && old != m.old.Ref:
		return old
	case old == from.Name && from.Prefix != "", to.Number == "":
		return to.Name
	case old == from.Version():
		return to.Version()
	case old == from.Number+from.PreRelease:
		return to.Number + to.PreRelease
	}
	if before, after, found := strings.Cut(from.Name, old); found && len(before) <= len(from.Prefix) {
		if before == from.Prefix {
			before = to.Prefix
		}
		if version, fits := between(to.Name, before, after); fits {
			return version
		}
	}
	if old == from.Version()+from.Suffix {
		return to.Version() + to.Suffix
	}
	return to.Version()
}

// between returns what a text has between a prefix and a suffix, and whether it has all three parts.
func between(text, prefix, suffix string) (string, bool) {
	text, starts := strings.CutPrefix(text, prefix)
	text, ends := strings.CutSuffix(text, suffix)
	return text, starts && ends && text != ""
}

// spellings returns pairs of the old version and the new one: with dots, and with the old tag's own separator.
func (m Move) spellings() []string {
	if m.From.Number == "" || m.To.Number == "" {
		return []string{m.old.Ref, m.newRef}
	}
	number := m.To.Number
	if at := strings.IndexAny(m.From.Number, "_-"); at >= 0 {
		number = strings.ReplaceAll(number, ".", m.From.Number[at:at+1])
	}
	return []string{m.From.Version(), m.To.Version(), m.From.Number + m.From.PreRelease, number + m.To.PreRelease}
}

// fileName returns the new form of a text that is named after the old release, such as that of an asset.
func (m Move) fileName(text string) string {
	var pairs []string
	// An asset keeps its name when the tags change their prefix: that of oak-1.0 or 1.0 is oak-1.1 under v1.1.
	isOwnName := len(m.From.Prefix) > len("v") && strings.HasPrefix(text, m.From.Prefix)
	keepsPrefix := m.From.Prefix == "" || isOwnName
	if !keepsPrefix || m.old.Ref != m.From.Name || m.To.Number == "" {
		pairs = append(pairs, m.old.Ref, m.newRef)
	}
	// A letter, as in 1.1.1w, is part of the name even if the old release had none.
	hasSuffix := m.From.Suffix != "" || len(m.To.Suffix) == 1
	for pair := range slices.Chunk(m.spellings(), 2) {
		if hasSuffix {
			pairs = append(pairs, pair[0]+m.From.Suffix, pair[1]+m.To.Suffix)
		}
		pairs = append(pairs, pair...)
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// url returns the new form of a URL, in which ${version} now stands for version. It leaves
// the host and the repository alone, whose digits are no version.
func (m Move) url(url, version string) string {
	start := forge.RepositoryPrefix(url)
	rest := strings.Replace(url[len(start):], "/archive/refs/heads/", "/archive/", 1)
	if forge.IsCommit(m.newRef) {
		rest = strings.Replace(rest, "/archive/refs/tags/", "/archive/", 1)
	}
	t := template{versionPlaceholder, m.Package.Version, version}
	return start + t.rewrite(rest, m.path)
}

// path returns the new form of what follows the repository in a URL: the ref, and then perhaps a file's name.
func (m Move) path(text string) string {
	if m.old.Repository == "" {
		return strings.NewReplacer(append([]string{m.old.Ref, m.newRef}, m.spellings()...)...).Replace(text)
	}
	before, after, found := strings.Cut(text, m.old.Ref)
	if !found {
		return m.fileName(text)
	}
	if name, isFile := strings.CutPrefix(after, "/"); isFile {
		after = "/" + m.fileName(name)
	}
	return before + m.newRef + after
}

// A template is a placeholder, with its values before and after a move.
type template struct{ placeholder, from, to string }

// rewrite changes a text as change would change its expansion. The placeholder stays
// where it is if that gives the right result, and else goes where the new value is.
func (t template) rewrite(text string, change func(string) string) string {
	kept := change(text)
	wanted := change(strings.ReplaceAll(text, t.placeholder, t.from))
	if !strings.Contains(text, t.placeholder) || strings.ReplaceAll(kept, t.placeholder, t.to) == wanted {
		return kept
	}
	return strings.ReplaceAll(wanted, cmp.Or(t.to, t.placeholder), t.placeholder)
}

// withPlaceholder returns a ref with a placeholder for its version. It takes
// the last place at which the version is, since a name such as "sdl2-2" may hold it too.
func withPlaceholder(ref, version, placeholder string) string {
	at := strings.LastIndex(ref, version)
	if at < 0 || version == "" {
		return ref
	}
	return ref[:at] + placeholder + ref[at+len(version):]
}
