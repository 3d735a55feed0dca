package edit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/resolver"
)

// A Checked is an archive's hash in the manifest, if it has one, and that of its download.
type Checked struct {
	Package         resolver.Package
	Written, Actual resolver.Hash
}

// unknownHash stands in for a hash until the download tells it, so that the entry resolves.
func unknownHash(tool resolver.Tool) resolver.Hash {
	if tool == resolver.CPMUtil {
		return resolver.Hash{Algorithm: "SHA512", Hex: strings.Repeat("0", 128)}
	}
	return resolver.Hash{Algorithm: "SHA256", Hex: strings.Repeat("0", 64)}
}

// Hashes downloads anew the archives of the keys, or of all packages. It leaves
// out the sources for which a manifest holds no hash: git and prebuilt ones.
func (s *Session) Hashes(ctx context.Context, keys []string) []Checked {
	v := s.view()
	var archives []string
	for _, p := range s.selected(v, keys) {
		if p.Source.Type == resolver.Archive && p.Source.HashURL == "" {
			archives = append(archives, p.Name)
		} else if len(keys) > 0 {
			s.project.Diagnostics.Warnf(p.Pos, p.Name, "the manifest holds no hash for such a source; `lockstep lock` pins it")
		}
	}
	return s.download(ctx, v, archives)
}

func (s *Session) download(ctx context.Context, v view, keys []string) []Checked {
	trees := plan.TreesOf(v.planned(keys))
	if !s.sound(v) {
		return nil
	}
	checked := make([]Checked, len(trees))
	fetch.Each(ctx, trees, &s.project.Diagnostics, func(i int, tree *plan.Tree, _ *resolver.Diagnostics) (err error) {
		c := &checked[i]
		c.Package, c.Written = tree.Package.Package, tree.Source.Hash
		unknown := unknownHash(c.Package.Lookup.Tool)
		tree.Archive.Hash = resolver.Hash{} // which also keeps the cache out of it
		c.Actual, err = s.fetcher.HashOf(ctx, tree, cmp.Or(c.Written, unknown).Algorithm)
		if c.Written == unknown {
			c.Written = resolver.Hash{}
		}
		return err
	})
	return slices.DeleteFunc(checked, func(c Checked) bool { return c.Actual.Hex == "" })
}

// Fix writes the hash of each download that the manifest has wrong.
func (s *Session) Fix(checked []Checked) {
	for _, c := range checked {
		if c.Written != c.Actual {
			s.touched = append(s.touched, c.Package.Name)
			s.check(c.Package, setHash(s.entry(c.Package), c.Actual))
		}
	}
}

func setHash(e Entry, hash resolver.Hash) error {
	if e.Places[0].File.Role == CPMFile {
		return e.Set("hash", hash.Hex)
	}
	// An override that moves the URL must hold the hash, or the defaults would be wrong without it.
	beside := "url_hash"
	if top := e.Places[0]; top.Get("url") != nil {
		beside = "url"
	} else if top.Get("version") != nil && strings.Contains(e.Text("url"), versionPlaceholder) {
		beside = "version"
	}
	return e.SetBeside(beside, "url_hash", hash.String())
}

// AllowBadHashes lets an entry resolve whose only fault is a missing or malformed hash.
func (s *Session) AllowBadHashes(keys []string) {
	for _, p := range s.before.packages {
		faulty := slices.ContainsFunc(s.before.Diagnostics, func(d resolver.Diagnostic) bool { return d.Package == p.Name && d.Severity == resolver.Error })
		// A rapids entry that fails early does not know its tool.
		p.Lookup.Tool = cmp.Or(p.Lookup.Tool, resolver.RapidsCMake)
		e := s.entry(p)
		isArchive := p.Source.Type == resolver.Archive || len(e.Places) > 0 && e.Text("url") != ""
		if faulty && isArchive && (len(keys) == 0 || slices.Contains(keys, p.Name)) {
			s.check(p, setHash(e, unknownHash(p.Lookup.Tool)))
		}
	}
}
