package importer

import (
	"cmp"
	"path"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/pins"
	"github.com/lockstep-build/lockstep/internal/project/manifest"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/jsonedit"
	"github.com/lockstep-build/lockstep/resolver"
)

// A format is one kind of manifest.
type format struct {
	// holdsGit reports that an entry may have a git source.
	holdsGit bool
	// holdsOptions reports that an entry may have CMake options. Otherwise they go into directives.
	holdsOptions bool
	// algorithm is that of a hash which has to be computed.
	algorithm string
	// algorithmIsFixed reports that the format takes a hash of no other algorithm.
	algorithmIsFixed bool
	// entry returns an entry's JSON, and stages the copies of its patches.
	entry func(*importer, *entry) jsonedit.Object
	style jsonedit.Style
	// table is the key under which the entries go, if there is one.
	table string
}

// formats has each format under the base name of its file.
var formats = map[string]format{
	"versions.json": {
		holdsGit:  true,
		algorithm: "SHA256",
		entry:     (*importer).rapidsEntry,
		style:     jsonedit.Style{Indent: manifest.RapidsStyle.Indent, SortKeys: true},
		table:     manifest.RapidsTable,
	},
	"cpmfile.json": {
		holdsOptions:     true,
		algorithm:        "SHA512",
		algorithmIsFixed: true,
		entry:            (*importer).cpmfileEntry,
		style:            manifest.CPMFileStyle,
	},
}

// takes reports whether an entry may have a hash as it is.
func (f format) takes(hash resolver.Hash) bool {
	algorithmFits := !f.algorithmIsFixed || hash.Algorithm == f.algorithm
	return hash.Hex != "" && algorithmFits
}

func (im *importer) rapidsEntry(e *entry) jsonedit.Object {
	p := &e.source
	written := manifest.RapidsEntry{Version: e.version, AlwaysDownload: e.findArgs() == ""}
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
		item := manifest.RapidsPatch{File: im.rapidsPatch(e, i), Issue: "Imported from " + toPlainPath(patch.File)}
		written.Patches = append(written.Patches, item)
	}
	return written.Object()
}

// versionNumber returns the number in a pin's tag, or a stand-in if it has none that CMake takes for true.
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
		Bundled:      e.findArgs() == "",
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
