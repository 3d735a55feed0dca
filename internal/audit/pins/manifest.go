package pins

import (
	"cmp"
	"path"

	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
	"github.com/lockstep-build/lockstep/resolver"
)

// OfPackages returns the pins that a manifest's packages make in the given builds.
func OfPackages(packages []resolver.Package, chosen settings.Settings, systems ...System) []Pin {
	s := scanner{settings: chosen}
	var all []Pin
	for _, pkg := range packages {
		p := Pin{Form: path.Base(pkg.Pos.File), Name: pkg.Name, Pos: pkg.Pos, Manifest: true, Hash: pkg.Source.Hash}
		switch source := pkg.Source; {
		case source.Type == resolver.Git:
			s.setClone(&p, source.URL, upstream.ParseRef(source.Ref), source.Ref)
		case source.Type == resolver.Archive:
			s.setArchive(&p, []string{source.URL})
		case len(source.Platforms) > 0:
			s.setArchive(&p, []string{source.Platforms[0].URL})
			p.Source, p.Files = Prebuilt, nil
		default:
			continue
		}
		for _, patch := range pkg.Patches {
			p.Patches = append(p.Patches, Diff{File: cmp.Or(patch.File, "an inline patch"), Content: patch.Content, Strip: 1})
		}
		p.Effect = EffectOf(p.Patches...)
		for _, p.System = range systems {
			all = append(all, p)
		}
	}
	return all
}
