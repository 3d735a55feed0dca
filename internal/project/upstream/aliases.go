package upstream

// moved maps the old name of a repository, or that of an official mirror, to the name that audit uses.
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
