package edit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Checked is an archive's hash in the manifest, if it has one, and that of its download.
type Checked struct {
	Package resolver.Package
	// Written is the zero value if the manifest has no usable hash.
	Written resolver.Hash
	Actual  resolver.Hash
	// Content is set by [Session.CheckHashes] for a download that does not have the written hash.
	Content Content
}

// unknownHash stands in for a hash until the download tells it, so that the entry resolves.
func unknownHash(tool resolver.Tool) resolver.Hash {
	if tool == resolver.CPMUtil {
		return resolver.Hash{Algorithm: "SHA512", Hex: strings.Repeat("0", 128)}
	}
	return resolver.Hash{Algorithm: "SHA256", Hex: strings.Repeat("0", 64)}
}

// CheckHashes downloads anew the archives of the keys, or of all packages. It leaves out the sources for which a
// manifest holds no hash: git and prebuilt ones. With an error it still returns the downloads that succeeded.
func (s *Session) CheckHashes(ctx context.Context, keys []string) ([]Checked, error) {
	packages, err := s.selectPackages(project.WithoutLock, keys)
	if err != nil {
		return nil, err
	}
	var trees []*plan.Tree
	for _, p := range packages {
		if p.Source.Type == resolver.Archive && p.Source.HashURL == "" {
			trees = append(trees, p.SourceTree())
		} else if len(keys) > 0 {
			s.diagnostics.Warnf(p.Pos, p.Name, "the manifest holds no hash for such a source; `lockstep lock` pins it")
		}
	}
	checked, err := s.download(ctx, trees)
	for i, c := range checked {
		if c.Written != c.Actual && c.Written.Hex != "" {
			checked[i].Content = s.compareContent(ctx, c)
		}
	}
	return checked, err
}

// FixHashes is CheckHashes, and stages the right hash for each entry whose hash is wrong, malformed or missing.
func (s *Session) FixHashes(ctx context.Context, keys []string) ([]Checked, error) {
	s.allowBadHashes(keys)
	checked, err := s.CheckHashes(ctx, keys)
	if err != nil {
		return checked, err
	}
	return checked, s.writeHashes(checked)
}

// rehash stages the hashes of the archives to which some entries point now.
func (s *Session) rehash(ctx context.Context, keys []string) error {
	v := s.view(project.WithoutLock)
	if err := s.require(v); err != nil {
		return err
	}
	checked, err := s.download(ctx, plan.TreesOf(v.Plan.Only(keys)))
	if err != nil {
		return err
	}
	return s.writeHashes(checked)
}

// download hashes what each tree's URL serves now. It takes the planned hash out of the trees.
func (s *Session) download(ctx context.Context, trees []*plan.Tree) ([]Checked, error) {
	checked := make([]Checked, len(trees))
	fetch.Each(ctx, trees, s.diagnostics, func(i int, tree *plan.Tree, _ *resolver.Diagnostics) (err error) {
		c := &checked[i]
		c.Package = tree.Package.Package
		c.Written = tree.Source.Hash
		unknown := unknownHash(c.Package.Lookup.Tool)
		tree.Archive.Hash = resolver.Hash{} // With no hash to look for, the cache is not used.
		c.Actual, err = s.fetcher.HashOf(ctx, tree, cmp.Or(c.Written, unknown).Algorithm)
		if c.Written == unknown {
			c.Written = resolver.Hash{}
		}
		return err
	})
	return slices.DeleteFunc(checked, func(c Checked) bool { return c.Actual.Hex == "" }), project.Err(s.diagnostics)
}

// writeHashes stages the hash of each download that the manifest has wrong.
func (s *Session) writeHashes(checked []Checked) error {
	for _, c := range checked {
		if c.Written != c.Actual {
			s.touched = append(s.touched, c.Package.Name)
			_ = s.report(c.Package, setHash(s.entry(c.Package), c.Actual))
		}
	}
	return project.Err(s.diagnostics)
}

// setHash stages an entry's hash, in the spelling of its format.
func setHash(e Entry, hash resolver.Hash) error {
	top := e.Places[0]
	if top.File.Role == CPMFile {
		return e.set("hash", hash.Hex)
	}
	// An override that moves the URL must hold the hash, or the defaults would be wrong without it.
	beside := "url_hash"
	if top.get("url") != nil {
		beside = "url"
	} else if top.get("version") != nil && strings.Contains(e.text("url"), versionPlaceholder) {
		beside = "version"
	}
	return e.setBeside(beside, "url_hash", hash.String())
}

// allowBadHashes stages a stand-in hash for each archive that has an error, among the keys or
// among all. An entry whose only fault is a missing or malformed hash then resolves.
func (s *Session) allowBadHashes(keys []string) {
	for _, p := range s.before.Packages {
		hasError := slices.ContainsFunc(s.before.diagnostics, func(d resolver.Diagnostic) bool {
			return d.Package == p.Name && d.Severity == resolver.Error
		})
		// A rapids entry that fails early does not know its tool.
		p.Lookup.Tool = cmp.Or(p.Lookup.Tool, resolver.RapidsCMake)
		e := s.entry(p)
		hasURL := len(e.Places) > 0 && e.text("url") != ""
		isArchive := hasURL || p.Source.Type == resolver.Archive
		isSelected := len(keys) == 0 || slices.Contains(keys, p.Name)
		if hasError && isArchive && isSelected {
			_ = s.report(p, setHash(e, unknownHash(p.Lookup.Tool)))
		}
	}
}
