package importer

import (
	"cmp"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
)

type object = map[string]any

// A format is one kind of manifest.
type format struct {
	holdsGit, holdsOptions bool
	// algorithm is that of a hash which has to be computed. If fixed is set, the format takes no other.
	algorithm string
	fixed     bool
	entry     func(*importer, *entry) object
	// table is the key under which the entries go, if there is one.
	table string
}

var formats = map[string]format{
	"versions.json": {holdsGit: true, algorithm: "SHA256", entry: (*importer).rapidsEntry, table: "packages"},
	"cpmfile.json":  {holdsOptions: true, algorithm: "SHA512", fixed: true, entry: (*importer).cpmfileEntry},
}

func (f format) takes(hash resolver.Hash) bool {
	return hash.Hex != "" && (!f.fixed || hash.Algorithm == f.algorithm)
}

func (im *importer) rapidsEntry(e *entry) object {
	p, build := &e.source, e.build
	fields := object{"version": versionNumber(p), "always_download": true}
	if p.Source == pins.Archive {
		fields["url"], fields["url_hash"] = urlOf(p), p.Hash.String()
	} else {
		fields["git_url"], fields["git_tag"], fields["git_shallow"] = urlOf(p), p.Version(), p.Shallow && p.Revision.Kind != upstream.Commit
	}
	if build.SourceSubdir != "" {
		fields["source_subdir"] = build.SourceSubdir
	}
	if build.ExcludeFromAll {
		fields["exclude_from_all"] = true
	}
	var patches []object
	for i, patch := range p.Patches {
		patches = append(patches, object{"file": im.rapidsPatch(e, i), "issue": "Imported from " + plain(patch.File), "fixed_in": "", "required": true})
	}
	if patches != nil {
		fields["patches"] = patches
	}
	return fields
}

// versionNumber returns the number in a tag. rapids-cmake needs some version, and "0" would count as none.
func versionNumber(p *pins.Pin) string {
	name := strings.TrimPrefix(strings.ToLower(p.Version()), path.Base(p.Project)+"-")
	name = strings.ReplaceAll(strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz-_/"), "_", ".")
	if p.Revision.Kind == upstream.Commit || p.Revision.Kind == upstream.Branch || !cmaketext.IsTrue(name) {
		return "0.0"
	}
	return name
}

func (im *importer) cpmfileEntry(e *entry) object {
	p, build := &e.source, e.build
	fields := object{"url": urlOf(p), "hash": p.Hash.Hex, "version": cmp.Or(p.Version(), "0.0"), "bundled": true}
	if build.SourceSubdir != "" {
		fields["source_subdir"] = build.SourceSubdir
	}
	if build.Options != nil {
		fields["options"] = build.Options
	}
	var patches []string
	for i := range p.Patches {
		patches = append(patches, path.Base(im.copyPatch(e, i, ".patch", ".patch")))
	}
	if patches != nil {
		fields["patches"] = patches
	}
	return fields
}
