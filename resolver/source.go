package resolver

import "slices"

// SourceType says how a package's tree is obtained.
type SourceType string

// The source types. A Source whose type is empty has nothing to fetch.
const (
	// Archive is one file to download and unpack.
	Archive SourceType = "archive"
	// Git is a ref of a git repository.
	Git SourceType = "git"
	// Prebuilt is an archive of binaries for each platform.
	Prebuilt SourceType = "prebuilt"
)

// A Source says where a package's tree comes from.
type Source struct {
	Type SourceType
	// URL locates the archive or the git repository.
	URL string
	// Pos is where the URL, or the field from which it is built, stands.
	Pos Position

	// Hash is the archive's digest, if the manifest has one.
	Hash Hash
	// HashURL locates a file that holds the archive's SHA-512.
	HashURL string

	// CacheKey names the tree's folder in CPMUtil's own cache, if it has one.
	CacheKey string

	// Ref is a git tag, branch or commit. The manifest does not say which.
	Ref string
	// Shallow reports that the clone needs no history.
	Shallow bool

	// Platforms holds the archives of a prebuilt package, sorted by name.
	Platforms []Platform
	// Include is a CMake file in each prebuilt archive that defines its targets.
	Include string
	// Fallback is the source for platforms that have no prebuilt archive.
	// The package's patches apply to it alone.
	Fallback *Source
	// SystemFallback reports that such platforms use an installed copy.
	SystemFallback bool
}

// A Platform is a prebuilt package's archive for one kind of machine.
type Platform struct {
	// Name is the manifest's name for the platform.
	Name string
	// OS is android, freebsd, ios, linux, macos, mingw, solaris or windows (MSVC).
	OS string
	// CPU is aarch64, riscv64 or x86_64, or empty if the archive serves all.
	CPU     string
	URL     string
	HashURL string
	// CacheKey is as in [Source]. Several platforms may share one.
	CacheKey string
}

// A Hash is a digest with its algorithm. The zero value means none.
type Hash struct {
	// Algorithm is spelled as in CMake, such as "SHA256".
	Algorithm string
	// Hex is in lower case.
	Hex string
}

// String returns the hash as "ALGO=hex", or "" for none.
func (h Hash) String() string {
	if h.Hex == "" {
		return ""
	}
	return h.Algorithm + "=" + h.Hex
}

// sameAs reports whether two sources fetch the same, wherever they stand.
func (s Source) sameAs(t Source) bool {
	sameFallback := s.Fallback == t.Fallback
	if s.Fallback != nil && t.Fallback != nil {
		sameFallback = s.Fallback.sameAs(*t.Fallback)
	}
	return sameFallback &&
		s.Type == t.Type &&
		s.URL == t.URL &&
		s.Hash == t.Hash &&
		s.HashURL == t.HashURL &&
		s.Ref == t.Ref &&
		s.Shallow == t.Shallow &&
		slices.Equal(s.Platforms, t.Platforms) &&
		s.Include == t.Include &&
		s.SystemFallback == t.SystemFallback
}
