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
	for _, m := range moves {
		if m.Module.Moves() && !m.Moves() {
			s.touched = append(s.touched, m.Package.Name)
			// The locker then chooses a module anew, and keeps the source.
			s.project.Lock.Packages[m.Package.Name].Registry = nil
		}
	}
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

// rewriteRapids stages the move in a rapids-cmake entry. It keeps ${version} wherever that gives the new ref.
func (m Move) rewriteRapids(e Entry) error {
	version := m.version(m.Package.Version)
	if version != m.Package.Version {
		if err := e.set("version", version); err != nil {
			return err
		}
	}
	var err error
	switch {
	case m.Package.Source.Type == resolver.Archive:
		return e.set("url", m.url(e.text("url"), version))
	case strings.ReplaceAll(e.text("git_tag"), versionPlaceholder, version) == m.newRef:
		return nil
	case strings.Contains(e.text("git_tag"), versionPlaceholder) && !forge.IsCommit(m.newRef):
		return e.set("git_tag", withPlaceholder(m.newRef, version, versionPlaceholder))
	case forge.IsCommit(m.newRef) && m.Package.Source.Shallow && !forge.IsCommit(m.old.Ref):
		// A shallow clone has only the commits that a branch or a tag names.
		err = e.writers("git_tag")[0].set(false, "git_shallow")
	}
	return cmp.Or(err, e.set("git_tag", m.newRef))
}

// rewriteCPMFile stages the move in each copy of a cpmfile.json entry.
func (m Move) rewriteCPMFile(e Entry) error {
	if m.Package.Source.Type == resolver.Prebuilt {
		if m.Package.Version == m.From.Name {
			return e.set("version", m.To.Name)
		}
		return e.set("version", m.version(m.Package.Version))
	}
	var errs []error
	fields := m.cpmfileFields(e)
	if e.text("artifact") != "" {
		fields = append(fields, m.artifactEdit(e, fields))
	}
	for _, field := range fields {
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

// artifactEdit returns the new name of an entry's asset, given the other edits. A placeholder
// stays unless it would give another name, as one for the tag does after a change of prefix.
func (m Move) artifactEdit(e Entry, edits []field) field {
	now := func(name string) string {
		text := e.text(name)
		for _, edit := range edits {
			if edit.name == name {
				text = edit.text
			}
		}
		return text
	}
	t := template{"%VERSION%", m.old.Ref, m.newRef}
	text := e.text("artifact")
	switch {
	case strings.Contains(text, "%NUMERIC_VERSION%"):
		t = template{"%NUMERIC_VERSION%", e.text("numeric_version"), now("numeric_version")}
	case strings.Contains(text, "%TAG%"):
		t.placeholder = "%TAG%"
	case e.text("tag") != "":
		t.from = cmp.Or(e.text("git_version"), e.text("version"))
		t.to = cmp.Or(now("git_version"), now("version"))
	}
	return field{"artifact", t.rewrite(text, m.fileName)}
}

// cpmfileFields returns the edits that move a cpmfile.json entry, less its artifact.
// Of two for one field, the later counts.
func (m Move) cpmfileFields(e Entry) []field {
	versionField := "version"
	if e.text("git_version") != "" {
		versionField = "git_version"
	}
	var fields []field
	if text := e.text("key"); text != "" {
		fields = append(fields, field{"key", m.fileName(text)})
	}
	if text := e.text("numeric_version"); text != "" {
		fields = append(fields, field{"numeric_version", strings.NewReplacer(m.spellings()...).Replace(text)})
	}
	// In the older dialects "version" may be only the oldest acceptable one.
	text := e.text(versionField)
	isMinimum := versionField == "version" && e.text("min_version") == "" && text == m.Package.MinVersion
	namesOldTag := e.text("sha") == "" && text == m.From.Version()
	followsRef := !isMinimum || namesOldTag
	if text != "" && !strings.Contains(text, "%") && followsRef {
		fields = append(fields, field{versionField, m.version(m.Package.Version)})
	}

	switch {
	case e.text("url") != "":
		return append(fields, field{"url", m.url(e.text("url"), "")})
	case e.text("sha") == m.old.Ref:
		return append(fields, field{"sha", m.newRef})
	case e.text("tag") == "":
		return append(fields, m.refEdits(e, "version", "%NUMERIC_VERSION%", "numeric_version")...)
	case forge.IsCommit(m.newRef):
		return append(fields, field{"sha", m.newRef}, field{"tag", ""})
	}
	return append(fields, m.refEdits(e, "tag", "%VERSION%", versionField)...)
}

// refEdits returns the edits that make refField give the new ref. If that field has a placeholder, it keeps one,
// and valueField, which fills it, gets the new version.
func (m Move) refEdits(e Entry, refField, placeholder, valueField string) []field {
	if !strings.Contains(e.text(refField), placeholder) {
		return []field{{refField, m.newRef}}
	}
	value := m.version(e.text(valueField))
	return []field{{refField, withPlaceholder(m.newRef, value, placeholder)}, {valueField, value}}
}
