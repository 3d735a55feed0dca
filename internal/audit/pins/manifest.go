package pins

import (
	"cmp"
	"path"

	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// OfPackages returns the pins that a manifest's packages make: one for each of the given builds.
// A package that fetches nothing makes none.
func OfPackages(packages []resolver.Package, chosen settings.Settings, systems ...System) []Pin {
	s := scanner{settings: chosen}
	var all []Pin
	for _, pkg := range packages {
		source := pkg.Source
		d := Declaration{Form: path.Base(pkg.Pos.File), Name: pkg.Name, Pos: pkg.Pos, Manifest: true, Hash: source.Hash}
		switch {
		case source.Type == resolver.Git:
			d.setRepository(Clone, source.URL, parseRef(source.Ref))
		case source.Type == resolver.Archive:
			d.setArchive(source.URL)
		case len(source.Platforms) > 0:
			d.setArchive(source.Platforms[0].URL)
			d.Source = Prebuilt
		default:
			continue
		}
		for _, patch := range pkg.Patches {
			file := cmp.Or(patch.File, "an inline patch")
			d.Patches = append(d.Patches, Patch{File: file, Content: patch.Content, Strip: 1})
		}
		p := s.identify(d)
		p.Effect = effectOf(p.Patches...)
		for _, system := range systems {
			p.System = system
			all = append(all, p)
		}
	}
	return all
}
