package upstream

import (
	"cmp"
	_ "embed"
	"slices"
	"strings"
)

//go:embed modules.txt
var moduleTable string

// A Registry maps the names of Bazel modules to their upstreams.
type Registry map[string]module

type module struct {
	project string
	// snapshots are the versions that are not upstream's release of that number.
	snapshots []string
}

// NewRegistry returns the built-in table, with the given modules added or replaced.
func NewRegistry(more map[string]string) Registry {
	r := Registry{}
	for line := range strings.Lines(moduleTable) {
		if fields := strings.Fields(line); len(fields) >= 2 && fields[0] != "#" {
			r[fields[0]] = module{fields[1], fields[2:]}
		}
	}
	for name, project := range more {
		r[name] = module{project: Normalize(project)}
	}
	return r
}

// Normalize returns the project that a user means by a URL, or by a name as audit prints it.
func Normalize(project string) string {
	if !strings.Contains(project, ":") {
		project = "https://" + project
	}
	return cmp.Or(OfRemote(project).Project, strings.TrimPrefix(project, "https://"))
}

// Origin returns the source of a module's version. Its project is "" if the table lacks the module.
func (r Registry) Origin(name, version string) Origin {
	m := r[name]
	if library, ok := strings.CutPrefix(name, "boost."); ok && m.project == "" {
		m.project = "github.com/boostorg/" + library
	}
	// The registry counts its own corrections after ".bcr.".
	for _, separator := range []string{".bcr", "-bcr", ".bzl."} {
		version, _, _ = strings.Cut(version, separator)
	}
	origin := Origin{Project: m.project, Repository: true, Revision: Revision{Release, version}}
	parts := strings.FieldsFunc(version, func(r rune) bool { return r == '-' || r == '.' })
	switch {
	case len(parts) == 0:
		origin.Revision = Revision{}
	case ParseRef(parts[len(parts)-1]).Kind == Commit:
		origin.Revision = ParseRef(parts[len(parts)-1])
	case strings.HasPrefix(version, "0.0.0") || slices.Contains(m.snapshots, "*") || slices.Contains(m.snapshots, version):
		origin.Revision.Kind = Snapshot
	}
	return origin
}

// current follows a repository that has moved, or an official mirror.
func current(project string) string { return cmp.Or(moved[project], project) }

var moved = map[string]string{
	"boringssl.googlesource.com/boringssl":   "github.com/google/boringssl",
	"github.com/cel-expr/cel-cpp":            "github.com/google/cel-cpp",
	"github.com/cel-expr/cel-spec":           "github.com/google/cel-spec",
	"github.com/eigen-mirror/eigen":          "gitlab.com/libeigen/eigen",
	"github.com/embree/embree":               "github.com/renderkit/embree",
	"github.com/01org/tbb":                   "github.com/uxlfoundation/onetbb",
	"github.com/catchorg/catch":              "github.com/catchorg/catch2",
	"github.com/google/protobuf":             "github.com/protocolbuffers/protobuf",
	"github.com/intel/tbb":                   "github.com/uxlfoundation/onetbb",
	"github.com/maratyszcza/cpuinfo":         "github.com/pytorch/cpuinfo",
	"github.com/oneapi-src/onednn":           "github.com/uxlfoundation/onednn",
	"github.com/oneapi-src/onetbb":           "github.com/uxlfoundation/onetbb",
	"github.com/onqtam/doctest":              "github.com/doctest/doctest",
	"github.com/philsquared/catch":           "github.com/catchorg/catch2",
	"github.com/glennrp/libpng":              "github.com/pnggroup/libpng",
	"github.com/armmbed/mbedtls":             "github.com/mbed-tls/mbedtls",
	"github.com/philiphazel/pcre2":           "github.com/pcre2project/pcre2",
	"github.com/cyan4973/lz4":                "github.com/lz4/lz4",
	"github.com/miloyip/rapidjson":           "github.com/tencent/rapidjson",
	"chromium.googlesource.com/webm/libwebp": "github.com/webmproject/libwebp",
}

// homes maps a project's own download site, and the name in its files, to its repository.
var homes = map[string]string{
	"antlr.org/antlr4-cpp-runtime":     "github.com/antlr/antlr4",
	"archives.boost.io/boost":          "github.com/boostorg/boost",
	"boostorg.jfrog.io/boost":          "github.com/boostorg/boost",
	"c-ares.org/c-ares":                "github.com/c-ares/c-ares",
	"curl.haxx.se/curl":                "github.com/curl/curl",
	"curl.se/curl":                     "github.com/curl/curl",
	"download.sourceforge.net/libpng":  "github.com/pnggroup/libpng",
	"downloads.sourceforge.net/libpng": "github.com/pnggroup/libpng",
	"libarchive.org/libarchive":        "github.com/libarchive/libarchive",
	"libssh2.org/libssh2":              "github.com/libssh2/libssh2",
	"tcpdump.org/libpcap":              "github.com/the-tcpdump-group/libpcap",
	"jpa.kapsi.fi/nanopb":              "github.com/nanopb/nanopb",
	"lua.org/lua":                      "github.com/lua/lua",
	"openssl.org/openssl":              "github.com/openssl/openssl",
	"tukaani.org/xz":                   "github.com/tukaani-project/xz",
	"zlib.net/zlib":                    "github.com/madler/zlib",
}
