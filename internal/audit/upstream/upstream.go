// Package upstream tells which project a URL or a Bazel module comes from, and
// which revision of it is meant.
package upstream

import (
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// An Origin is what a URL says of its content.
type Origin struct {
	// Project is like "github.com/fmtlib/fmt", in lower case. Away from a forge it
	// is the file's folder and the name in the file's. It is "" if it is not known.
	Project string
	// Repository reports that Project is a git repository.
	Repository bool
	Revision   Revision
	// File is the URL without its scheme, credentials and mirror, if it is known.
	File string
}

// forges keep each repository at owner/name.
var forges = []string{"github.com", "codeload.github.com", "api.github.com", "gitlab.com", "bitbucket.org", "codeberg.org"}

// OfRemote reads a git URL, which may have holes.
func OfRemote(remote string) Origin {
	segments, _ := split(remote)
	if len(segments) > 3 && segments[0] == "github.com" {
		segments = segments[:3]
	}
	return Origin{Project: project(segments), Repository: true}
}

// OfArchive reads a download's URL, which may have holes.
func OfArchive(address string) Origin {
	segments, query := split(address)
	if len(segments) < 2 {
		return Origin{}
	}
	origin := ofForge(segments, query)
	if !origin.Repository {
		origin = ofFile(segments)
	}
	if partial.Known(address) {
		origin.File = strings.TrimSuffix(strings.Join(segments, "/")+"?"+query.Encode(), "?")
	} else if !partial.Known(origin.Revision.Name) || !origin.Repository {
		origin.Revision = Revision{}
	}
	return origin
}

// split returns a URL's host and the parts of its path. It leaves out a mirror
// that puts the origin's host in the path.
func split(address string) ([]string, url.Values) {
	address, _, _ = strings.Cut(partial.Blank(address), "#")
	address, rawQuery, _ := strings.Cut(address, "?")
	query, _ := url.ParseQuery(rawQuery) // it keeps the pairs that are sound
	_, rest, hasScheme := strings.Cut(address, "://")
	if !hasScheme {
		rest = strings.Replace(address, ":", "/", 1) // scp's host:path
	}
	host, rest, _ := strings.Cut(rest, "/")
	host, _, _ = strings.Cut(host[strings.LastIndex(host, "@")+1:], ":")
	segments := []string{strings.TrimPrefix(strings.ToLower(host), "www.")}
	for segment := range strings.SplitSeq(rest, "/") {
		if unescaped, err := url.PathUnescape(segment); err == nil && !strings.Contains(segment, "%00") { // that would be a hole
			segment = unescaped
		}
		if segment != "" {
			segments = append(segments, segment)
		}
	}
	if i := slices.IndexFunc(segments, isForge); i >= 0 {
		return segments[i:], query
	}
	for i, segment := range segments[:max(0, len(segments)-2)] {
		if slices.Contains([]string{"mirror.bazel.build", "bazel-mirror", "grpc-bazel-mirror", "mirror.tensorflow.org"}, segment) {
			segments[i+1] = strings.TrimPrefix(segments[i+1], "www.")
			return segments[i+1:], query
		}
	}
	return segments, query
}

func isForge(host string) bool { return slices.Contains(forges, host) }

func project(segments []string) string {
	name := strings.ToLower(strings.TrimSuffix(strings.Join(segments, "/"), ".git"))
	if len(segments) < 2 || !partial.Known(name) {
		return ""
	}
	return current(name)
}

// ofForge reads the URLs under which GitHub, GitLab, Gitea, Bitbucket and Gitiles serve a revision.
func ofForge(segments []string, query url.Values) Origin {
	switch host := segments[0]; {
	case host == "api.github.com" && len(segments) > 4:
		segments = slices.Concat([]string{"github.com"}, segments[2:])
	case host == "codeload.github.com" && len(segments) > 4:
		segments = slices.Concat([]string{"github.com"}, segments[1:3], []string{"tarball"}, segments[4:])
	}
	for i := 2; i < len(segments)-1; i++ {
		rest := segments[i+1:]
		var revision Revision
		switch kind := segments[i]; {
		case kind == "-" && rest[0] == "archive" && len(rest) > 2:
			revision = ParseRef(strings.Join(rest[1:len(rest)-1], "/"))
		case kind == "-" && rest[0] == "releases" && len(rest) > 2:
			revision = Revision{Tag, rest[1]}
		case kind == "+archive":
			revision = ParseRef(trimFormat(strings.Join(rest, "/")))
		case i < 3 && isForge(segments[0]):
			continue
		case kind == "releases" && rest[0] == "download" && len(rest) > 2:
			revision = Revision{Tag, strings.Join(rest[1:len(rest)-1], "/")}
		case kind == "releases" && rest[0] == "latest":
			revision = Revision{Branch, "latest"}
		case kind == "repository" && query.Has("ref"):
			revision = ParseRef(query.Get("ref"))
		case kind == "archive" && (isForge(segments[0]) || !namesProject(rest[len(rest)-1])), kind == "tarball", kind == "zipball", kind == "get" && isForge(segments[0]):
			revision = archiveRef(segments[i-1], rest)
		default:
			continue
		}
		return Origin{Project: project(segments[:i]), Repository: true, Revision: revision}
	}
	if len(segments) > 3 && segments[0] == "github.com" {
		return Origin{Project: project(segments[:3]), Repository: true}
	}
	return Origin{}
}

// archiveRef reads what follows "archive". GitHub lets a file name of any
// spelling follow the ref, and packagers write the repository's there.
func archiveRef(repository string, rest []string) Revision {
	last := len(rest) - 1
	if last > 0 && rest[last-1] != "tags" && rest[last-1] != "heads" && strings.HasPrefix(strings.ToLower(rest[last]), strings.ToLower(repository)) {
		return ParseRef(strings.Join(rest[:last], "/"))
	}
	return ParseRef(trimFormat(strings.Join(rest, "/")))
}

// namesProject tells a download folder that happens to be called "archive" from a forge's.
func namesProject(file string) bool {
	name, version := cutVersion(trimFormat(file))
	return name != "" && version != "" && name != "release"
}

func trimFormat(file string) string {
	for _, suffix := range []string{".gz", ".xz", ".bz2", ".zst", ".lz", ".tar", ".tgz", ".txz", ".tbz2", ".tzst", ".zip", ".7z"} {
		file = strings.TrimSuffix(file, suffix)
	}
	return file
}

// ofFile takes the project's name and version from the name of a file, or else from its folders.
func ofFile(segments []string) Origin {
	if last := len(segments) - 1; segments[last] == "download" && last > 1 { // SourceForge
		segments = segments[:last]
	}
	name, version := cutVersion(trimFormat(segments[len(segments)-1]))
	version = strings.TrimSuffix(strings.TrimSuffix(version, "-source"), "-src")
	folders := segments[:1:1]
	for _, folder := range segments[1 : len(segments)-1] {
		if stem, inFolder := cutVersion(folder); inFolder == "" {
			folders = append(folders, folder)
		} else if version == "" && (stem == "" || stem == name) {
			version = inFolder
		}
	}
	if name != "" && !strings.EqualFold(name, folders[len(folders)-1]) {
		folders = append(folders, name)
	}
	origin := Origin{Project: project(folders)}
	if home, ok := homes[folders[0]+"/"+path.Base(origin.Project)]; ok {
		origin.Project = home
	}
	if origin.Revision = ParseRef(version); origin.Revision.Kind != Commit && version != "" {
		origin.Revision.Kind = Release
	}
	return origin
}

// cutVersion splits "name-1.2.3". A version is a commit, or starts with a digit or a hole.
func cutVersion(stem string) (name, version string) {
	for i := range len(stem) {
		if i > 0 && !strings.ContainsRune("-_.", rune(stem[i-1])) {
			continue
		}
		rest := strings.TrimPrefix(stem[i:], "v")
		if rest != "" && (isDigit(rest[0]) && isNumberWord(rest) || forge.IsCommit(rest) || i > 0 && rest[:1] == partial.Mark) {
			return stem[:max(0, i-1)], stem[i:]
		}
	}
	return stem, ""
}

// isNumberWord tells "3.1" from "3rdparty".
func isNumberWord(text string) bool {
	rest := strings.TrimLeft(text, digits)
	return rest == "" || strings.ContainsRune("-_.", rune(rest[0]))
}
