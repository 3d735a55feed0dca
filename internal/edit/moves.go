package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/resolver"
)

// maxLookups is how many repositories are asked at once.
const maxLookups = 8

// An UpdateRequest says which packages to move, and where.
type UpdateRequest struct {
	// Keys is empty for all packages.
	Keys []string
	// Versions holds a version, a tag or a commit for some of the keys. The rest go to their newest release.
	Versions map[string]string
	// PreReleases lets a pre-release count as the newest release.
	PreReleases bool
}

// A Move is what an update would do to one package.
type Move struct {
	Package resolver.Package
	// From and To are tags or, where there is none, commits or versions. They are equal if the package stays.
	From, To forge.Tag
	// Skipped says why the package stays though it may not be at the newest release, or is "".
	Skipped string
	// Candidates are the tags that may be later than To, for all that their names tell.
	Candidates []string

	// Module is nil unless the package has registry=.
	Module *ModuleMove

	// tags are those of the repository, if it was asked.
	tags forge.Tags
	// old is where the entry points before the update.
	old forge.Location
	// newRef takes the place of old.Ref. It is To's name or, in an entry that pins a commit, To's commit.
	newRef string
}

// Moves reports whether the package's entry changes.
func (m Move) Moves() bool { return m.From.Name != m.To.Name }

// Doubt names the candidates in a sentence, or returns "" if there is none.
func (m Move) Doubt() string { return doubt(m.To.Name, m.Candidates) }

func doubt(tag string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	return "the tags do not tell whether " + strings.Join(candidates, " or ") + " is a later release than " + tag
}

// FindMoves finds out where packages would move. With an error it still returns those for which that succeeded.
func (s *Session) FindMoves(ctx context.Context, request UpdateRequest) ([]Move, error) {
	// Only planned packages are asked about, since planning refuses a URL that must not reach git.
	packages, err := s.selectPackages(project.WithoutLock, request.Keys)
	if err != nil {
		return nil, err
	}
	moves := make([]Move, len(packages))
	errs := make([]error, len(packages))
	var group errgroup.Group
	group.SetLimit(maxLookups)
	for i, p := range packages {
		group.Go(func() error {
			moves[i], errs[i] = s.findMove(ctx, p.Package, request)
			if errs[i] == nil && p.Registry != nil {
				errs[i] = s.followRegistry(ctx, &moves[i], p, request)
			}
			return nil
		})
	}
	_ = group.Wait() // Each package has an error of its own.
	var found []Move
	for i, p := range packages {
		if s.report(p.Package, errs[i]) == nil {
			found = append(found, moves[i])
		}
	}
	return found, project.Err(s.diagnostics)
}

// findMove works out one package's move. It asks the repository for its tags, and stages nothing.
func (s *Session) findMove(ctx context.Context, p resolver.Package, request UpdateRequest) (Move, error) {
	e := s.entry(p)
	asked := request.Versions[p.Name]
	m := Move{Package: p, old: plan.Locate(p.Source)}
	m.From = parseRef(cmp.Or(m.old.Ref, p.Version), m.old)
	m.To = m.From
	lacksSource := p.Source.Type == "" || p.Source.Type == resolver.Prebuilt
	switch {
	case p.Lookup.Tool == resolver.RapidsCMake && lacksSource:
		m.Skipped = "it has proprietary_binary archives"
		if asked != "" {
			return m, errors.New("lockstep cannot update proprietary_binary archives; edit the entry, and run `lockstep lock`")
		}
	case asked == "":
		m.Skipped = reasonToStay(e, m.old, len(request.Keys) > 0)
	case m.old.Repository == "":
		// A plain URL has no tags to look up, so the asked version replaces the old one in its text.
		m.old.Ref = p.Version
		m.To = parseRef(asked, m.old)
		m.newRef = asked
		return m, nil
	}
	if m.Skipped != "" {
		return m, nil
	}
	tags, err := s.fetcher.Git.Tags(ctx, m.old.Repository)
	if err != nil {
		return m, err
	}
	m.tags = tags
	return m, m.choose(tags, e, asked, request.PreReleases)
}

// parseRef cuts a ref of a repository, but does not take the digits of a commit for a version.
func parseRef(ref string, in forge.Location) forge.Tag {
	if forge.IsCommit(ref) {
		return forge.Tag{Name: ref}
	}
	return forge.ParseTagOf(in.Name(), ref)
}

// reasonToStay says why a package is not moved unless a version is asked for, or returns "".
// named reports that the user gave the package's key.
func reasonToStay(e Entry, old forge.Location, named bool) string {
	values := strings.ReplaceAll(e.text("version")+e.text("git_tag"), versionPlaceholder, "")
	switch {
	case skipsUpdates(e):
		return "it has skip_updates"
	case e.Places[0].File.readOnly() && !named:
		return "its manifest is not the project's own"
	case old.Repository == "":
		return "its URL does not name a repository and a tag"
	case e.Places[0].File.Role != CPMFile && strings.Contains(values, "$"):
		return "its version comes from a variable"
	}
	return ""
}

func skipsUpdates(e Entry) bool { return cmaketext.IsTrue(e.text("skip_updates")) }

// choose sets where the package goes: to the asked version if there is one, and else to the newest release.
func (m *Move) choose(tags forge.Tags, e Entry, asked string, preReleases bool) (err error) {
	old := m.old.Ref
	isTag := tags[old] != ""
	looksLikeCommit := forge.IsCommit(old) || old == e.text("sha")
	isCommit := !isTag && looksLikeCommit
	if tag, found := tags.At(m.old.Name(), old); isCommit && found {
		m.From = tag
		m.To = tag
		isTag = true
	}
	switch {
	case asked != "":
		m.To, err = tags.Find(m.old.Name(), asked, m.From)
		if err != nil {
			if !forge.IsCommit(asked) {
				return fmt.Errorf("in %s, %w", m.old.Repository, err)
			}
			m.To = parseRef(asked, m.old)
		}
	case isTag:
		latest := tags.After(m.old.Name(), m.From, preReleases)
		m.To = latest.Tag
		m.Candidates = latest.Candidates
		if !m.Moves() {
			m.Skipped = m.Doubt()
		}
	case isCommit:
		// It may be ahead of every release.
		m.Skipped = "it is at a commit that has no tag"
	default:
		m.Skipped = old + " is not a tag"
	}
	m.newRef = m.To.Name
	// An entry that has a field for its commit stays pinned to one.
	if commit := tags[m.newRef]; commit != "" && isCommit && old != e.text("version") {
		m.newRef = commit[:min(len(old), len(commit))]
	}
	return nil
}
