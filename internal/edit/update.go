package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// versionPlaceholder is what rapids-cmake replaces with an entry's version.
const versionPlaceholder = "${version}"

// Update stages moves, with the hashes of their new archives.
func (s *Session) Update(ctx context.Context, moves []Move) error {
	moves = slices.DeleteFunc(slices.Clone(moves), func(m Move) bool { return !m.Moves() })
	for _, m := range moves {
		rewrite := m.rewriteRapids
		if m.Package.Lookup.Tool == resolver.CPMUtil {
			rewrite = m.rewriteCPMFile
		}
		s.touched = append(s.touched, m.Package.Name)
		_ = s.report(m.Package, rewrite(s.entry(m.Package)))
	}
	after := s.view(project.NoPlan)
	if err := s.require(after); err != nil {
		return err
	}
	var hashed []string
	for _, m := range moves {
		p, _ := after.Package(m.Package.Name)
		_ = s.report(p, m.verify(p))
		if p.Source.Hash.Hex != "" {
			hashed = append(hashed, p.Name)
		}
		if key := p.Source.CacheKey; key != "" && key == m.Package.Source.CacheKey {
			s.diagnostics.Warnf(p.Pos, p.Name,
				`CPMUtil's own cache still names the tree %q, and may hold the old one; change the entry's "key" or "version"`, key)
		}
	}
	return s.rehash(ctx, hashed)
}

// verify makes sure that the edited entry means what it was meant to.
func (m Move) verify(p resolver.Package) error {
	now := plan.Locate(p.Source)
	namesNewRef := now.Ref == m.newRef
	hasNewPlainURL := now.Repository == "" && p.Source.URL != m.Package.Source.URL
	if namesNewRef || hasNewPlainURL {
		return nil
	}
	return fmt.Errorf("lockstep cannot tell how to make the entry name %s; edit it, and run `lockstep hash --fix`",
		m.newRef)
}

// version returns the package's new version, worded as its old one is.
func (m Move) version() string {
	old := m.Package.Version
	if m.To.Number == "" && old != m.old.Ref {
		return old
	}
	if before, after, found := strings.Cut(m.From.Name, old); found && len(before) <= len(m.From.Prefix) {
		if version, fits := between(m.To.Name, before, after); fits {
			return version
		}
	}
	return cmp.Or(m.To.Version(), m.To.Name)
}

// between returns what a text has between a prefix and a suffix, and whether it has all three parts.
func between(text, prefix, suffix string) (string, bool) {
	text, starts := strings.CutPrefix(text, prefix)
	text, ends := strings.CutSuffix(text, suffix)
	return text, starts && ends && text != ""
}

// substitute puts the new ref and version in place of the old, in each of their spellings.
func (m Move) substitute(text string) string {
	var pairs []string
	for _, pair := range [][2]string{
		{m.old.Ref, m.newRef},
		{m.From.Number + m.From.PreRelease, m.To.Number + m.To.PreRelease},
		{m.From.Version(), m.To.Version()},
	} {
		if pair[0] != "" && pair[1] != "" {
			pairs = append(pairs, pair[:]...)
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// substituteURL is substitute for a URL. It leaves out the host and the repository, whose digits are no version.
func (m Move) substituteURL(url string) string {
	start := forge.RepositoryPrefix(url)
	rest := strings.Replace(url[len(start):], "/archive/refs/heads/", "/archive/", 1)
	if forge.IsCommit(m.newRef) {
		rest = strings.Replace(rest, "/archive/refs/tags/", "/archive/", 1)
	}
	return start + m.substitute(rest)
}

// rewriteRapids stages the move in a rapids-cmake entry. It keeps ${version} wherever that gives the new ref.
func (m Move) rewriteRapids(e Entry) error {
	version := m.version()
	if version != m.Package.Version {
		if err := e.set("version", version); err != nil {
			return err
		}
	}
	var err error
	switch {
	case m.Package.Source.Type == resolver.Archive:
		return e.set("url", m.substituteURL(e.text("url")))
	case strings.ReplaceAll(e.text("git_tag"), versionPlaceholder, version) == m.newRef:
		return nil
	case forge.IsCommit(m.newRef) && m.Package.Source.Shallow && !forge.IsCommit(m.old.Ref):
		// A shallow clone has only the commits that a branch or a tag names.
		err = e.writers("git_tag")[0].set(false, "git_shallow")
	}
	return cmp.Or(err, e.set("git_tag", m.newRef))
}

// rewriteCPMFile stages the move in each copy of a cpmfile.json entry.
func (m Move) rewriteCPMFile(e Entry) error {
	if m.Package.Source.Type == resolver.Prebuilt {
		return e.set("version", m.version())
	}
	var errs []error
	for _, field := range m.cpmfileFields(e) {
		if field.text != "" {
			errs = append(errs, e.set(field.name, field.text))
			continue
		}
		for _, place := range e.Places {
			errs = append(errs, place.delete(field.name))
		}
	}
	return errors.Join(errs...)
}

// A field is a new text for one field of an entry. An empty text deletes the field.
type field struct{ name, text string }

// cpmfileFields returns the edits that move a cpmfile.json entry. Of two for one field, the later counts.
func (m Move) cpmfileFields(e Entry) []field {
	versionField := "version"
	if e.text("git_version") != "" {
		versionField = "git_version"
	}
	var fields []field
	for _, name := range []string{"artifact", "key", "numeric_version"} {
		if text := e.text(name); text != "" {
			fields = append(fields, field{name, m.substitute(text)})
		}
	}
	// In the older dialects "version" may be only the oldest acceptable one.
	text := e.text(versionField)
	isMinimum := versionField == "version" && e.text("min_version") == "" && text == m.Package.MinVersion
	namesOldTag := e.text("sha") == "" && text == m.From.Version()
	followsRef := !isMinimum || namesOldTag
	if text != "" && !strings.Contains(text, "%") && followsRef {
		fields = append(fields, field{versionField, m.version()})
	}

	switch {
	case e.text("url") != "":
		return append(fields, field{"url", m.substituteURL(e.text("url"))})
	case e.text("sha") == m.old.Ref:
		return append(fields, field{"sha", m.newRef})
	case e.text("tag") == "":
		return append(fields, m.refEdit(e, "version", "%NUMERIC_VERSION%", "numeric_version"))
	case forge.IsCommit(m.newRef):
		return append(fields, field{"sha", m.newRef}, field{"tag", ""})
	}
	return append(fields, m.refEdit(e, "tag", "%VERSION%", versionField))
}

// refEdit returns the edit that makes refField give the new ref. If that field has a placeholder
// and the new ref fits the text around it, the edit is to the field that fills the placeholder.
func (m Move) refEdit(e Entry, refField, placeholder, valueField string) field {
	before, after, found := strings.Cut(e.text(refField), placeholder)
	if value, fits := between(m.newRef, before, after); found && fits {
		return field{valueField, value}
	}
	return field{refField, m.newRef}
}
