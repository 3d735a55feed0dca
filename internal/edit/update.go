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
	namesNewRef := now.Ref == m.ref
	hasNewPlainURL := now.Repository == "" && p.Source.URL != m.Package.Source.URL
	if namesNewRef || hasNewPlainURL {
		return nil
	}
	return fmt.Errorf("lockstep cannot tell how to make the entry name %s; edit it, and run `lockstep hash --fix`", m.ref)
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

// between returns what a text has between a prefix and a suffix.
func between(text, prefix, suffix string) (string, bool) {
	text, starts := strings.CutPrefix(text, prefix)
	text, ends := strings.CutSuffix(text, suffix)
	return text, starts && ends && text != ""
}

// substitute puts the new ref and version in place of the old, in each of their spellings.
func (m Move) substitute(text string) string {
	var pairs []string
	for _, pair := range [][2]string{
		{m.old.Ref, m.ref},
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
	if forge.IsCommit(m.ref) {
		rest = strings.Replace(rest, "/archive/refs/tags/", "/archive/", 1)
	}
	return start + m.substitute(rest)
}

func (m Move) rewriteRapids(e Entry) error {
	version := m.version()
	var err error
	if version != m.Package.Version {
		err = e.Set("version", version)
	}
	switch {
	case err != nil:
		return err
	case m.Package.Source.Type == resolver.Archive:
		return e.Set("url", m.substituteURL(e.Text("url")))
	case strings.ReplaceAll(e.Text("git_tag"), versionPlaceholder, version) == m.ref:
		return nil
	case forge.IsCommit(m.ref) && m.Package.Source.Shallow && !forge.IsCommit(m.old.Ref):
		// rapids-cmake's shallow clone has only the tips.
		err = e.Writers("git_tag")[0].Set(false, "git_shallow")
	}
	return cmp.Or(err, e.Set("git_tag", m.ref))
}

func (m Move) rewriteCPMFile(e Entry) error {
	if m.Package.Source.Type == resolver.Prebuilt {
		return e.Set("version", m.version())
	}
	var errs []error
	for _, field := range m.cpmfileFields(e) {
		if field.text != "" {
			errs = append(errs, e.Set(field.name, field.text))
			continue
		}
		for _, place := range e.Places {
			errs = append(errs, place.Delete(field.name))
		}
	}
	return errors.Join(errs...)
}

// A field is to have a text or, if that is empty, to go. A later one replaces an earlier.
type field struct{ name, text string }

func (m Move) cpmfileFields(e Entry) []field {
	version := "version"
	if e.Text("git_version") != "" {
		version = "git_version"
	}
	var fields []field
	for _, name := range []string{"artifact", "key", "numeric_version"} {
		if text := e.Text(name); text != "" {
			fields = append(fields, field{name, m.substitute(text)})
		}
	}
	// In the older dialects "version" may be only the oldest acceptable one.
	text := e.Text(version)
	isMinimum := version == "version" && e.Text("min_version") == "" && text == m.Package.MinVersion
	if text != "" && !strings.Contains(text, "%") && (!isMinimum || e.Text("sha") == "" && text == m.From.Version()) {
		fields = append(fields, field{version, m.version()})
	}

	holder, placeholder, variable := "version", "%NUMERIC_VERSION%", "numeric_version"
	switch {
	case e.Text("url") != "":
		return append(fields, field{"url", m.substituteURL(e.Text("url"))})
	case e.Text("sha") == m.old.Ref:
		return append(fields, field{"sha", m.ref})
	case e.Text("tag") != "" && forge.IsCommit(m.ref):
		return append(fields, field{"sha", m.ref}, field{"tag", ""})
	case e.Text("tag") != "":
		holder, placeholder, variable = "tag", "%VERSION%", version
	}
	if before, after, found := strings.Cut(e.Text(holder), placeholder); found {
		if value, fits := between(m.ref, before, after); fits {
			return append(fields, field{variable, value})
		}
	}
	return append(fields, field{holder, m.ref})
}
