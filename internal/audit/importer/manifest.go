package importer

import (
	"cmp"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/resolver"
)

// A format is one kind of manifest.
type format struct {
	holdsGit, holdsOptions bool
	// algorithm is that of a hash which has to be computed. If fixed is set, the format takes no other.
	algorithm string
	fixed     bool
	entry     func(*importer, *entry) jsonedit.Object
	style     jsonedit.Style
	// table is the key under which the entries go, if there is one.
	table string
}

var formats = map[string]format{
	"versions.json": {
		holdsGit:  true,
		algorithm: "SHA256",
		entry:     (*importer).rapidsEntry,
		style:     jsonedit.Style{Indent: manifest.RapidsStyle.Indent, SortKeys: true},
		table:     manifest.RapidsTable,
	},
	"cpmfile.json": {
		holdsOptions: true,
		algorithm:    "SHA512",
		fixed:        true,
		entry:        (*importer).cpmfileEntry,
		style:        manifest.CPMFileStyle,
	},
}

func (f format) takes(hash resolver.Hash) bool {
	return hash.Hex != "" && (!f.fixed || hash.Algorithm == f.algorithm)
}

func (im *importer) rapidsEntry(e *entry) jsonedit.Object {
	p := &e.source
	written := manifest.RapidsEntry{Version: versionNumber(p), AlwaysDownload: true}
	if p.Source == pins.Archive {
		written.URL = urlOf(p)
		written.URLHash = p.Hash
	} else {
		written.GitURL = urlOf(p)
		written.GitTag = p.Version()
		written.GitShallow = manifest.Stated(p.Shallow && p.Revision.Kind != upstream.Commit)
	}
	if e.build.SourceSubdir != "" {
		written.SourceSubdir = manifest.Stated(e.build.SourceSubdir)
	}
	if e.build.ExcludeFromAll {
		written.ExcludeFromAll = manifest.Stated(true)
	}
	for i, patch := range p.Patches {
		item := manifest.RapidsPatch{File: im.rapidsPatch(e, i), Issue: "Imported from " + plain(patch.File)}
		written.Patches = append(written.Patches, item)
	}
	return written.Object()
}

// versionNumber returns the number in a tag.
func versionNumber(p *pins.Pin) string {
	name := strings.TrimPrefix(strings.ToLower(p.Version()), path.Base(p.Project)+"-")
	name = strings.ReplaceAll(strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz-_/"), "_", ".")
	if p.Revision.Kind == upstream.Commit || p.Revision.Kind == upstream.Branch || !cmaketext.IsTrue(name) {
		return manifest.UnknownVersion
	}
	return name
}

func (im *importer) cpmfileEntry(e *entry) jsonedit.Object {
	p := &e.source
	written := manifest.CPMFileEntry{
		Bundled:      true,
		URL:          urlOf(p),
		Version:      cmp.Or(p.Version(), manifest.UnknownVersion),
		Hash:         p.Hash.Hex,
		SourceSubdir: e.build.SourceSubdir,
		Options:      e.build.Options,
	}
	for i := range p.Patches {
		written.Patches = append(written.Patches, path.Base(im.copyPatch(e, i, ".patch", ".patch")))
	}
	return written.Object()
}
