// Package upstream tells which project a URL or a Bazel module comes from, and
// which revision of it is meant.
package upstream

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// An Origin is what a URL says of its content.
type Origin struct {
	// Project is like "github.com/fmtlib/fmt", in lower case. For a plain download it is the file's
	// folder, and then the file's name less its version. It is "" if it is not known.
	Project string
	// Repository reports that Project is a git repository.
	Repository bool
	Revision   Revision
	// File is the URL without its scheme, credentials and mirror, if it is known.
	File string
}

// OfRemote reads a git URL. It may have holes, which are the parts that package partial marks as unknown.
func OfRemote(remote string) Origin { return ofRepository(withoutMirror(remote)) }

// ofRepository returns the origin of a repository, with no revision. On GitHub it drops any path below that.
func ofRepository(address forge.Address) Origin {
	if address.Host == "github.com" && len(address.Path) > 2 {
		address.Path = address.Path[:2]
	}
	return Origin{Project: projectName(segmentsOf(address)), Repository: true}
}

// OfArchive reads a download's URL, which may have holes.
func OfArchive(url string) Origin {
	address := withoutMirror(url)
	if len(address.Path) == 0 {
		return Origin{}
	}
	origin := ofDownload(address)
	if partial.Known(url) {
		origin.File = strings.TrimSuffix(strings.Join(segmentsOf(address), "/")+"?"+address.Query.Encode(), "?")
	} else if !partial.Known(origin.Revision.Name) || !origin.Repository {
		origin.Revision = Revision{}
	}
	return origin
}

// ofDownload reads the address of a forge's archive or release, or else of a plain file.
func ofDownload(address forge.Address) Origin {
	address = address.OnMainHost()
	download, onForge := address.Download()
	// A forge names its archive after the ref alone, and a download folder after the project too.
	name, version := cutVersion(forge.TrimArchiveSuffix(address.Path[len(address.Path)-1]))
	namesProject := name != "" && version != "" && name != "release"
	inPlainFolder := download.MayBeFolder && namesProject
	switch {
	case onForge && !inPlainFolder:
		origin := ofRepository(download.Repository)
		origin.Revision = ParseRef(download.Ref)
		return origin
	case address.Host == "github.com" && len(address.Path) > 2:
		return ofRepository(address)
	}
	return ofFile(segmentsOf(address))
}

// hostName matches a part of a path that can only be a host, and not a project such as "three.js".
var hostName = regexp.MustCompile(`^([a-z0-9-]+\.)+(com|org|net|io|dev|edu|gov|info|se|de|fi|fr|us|uk|ch|cz|nl|jp)$`)

// originIn returns the index of the origin's host, which follows a host or a bucket that is named as a mirror.
// It returns 0 if there is none.
func originIn(segments []string) int {
	for i := 1; i < len(segments)-1; i++ {
		// Whatever Bazel's mirrors hold is filed by host.
		isBazels := strings.Contains(segments[i-1], "bazel") && strings.Contains(segments[i], ".")
		namesHost := isBazels || hostName.MatchString(segments[i])
		if strings.Contains(segments[i-1], "mirror") && namesHost {
			return i
		}
	}
	return 0
}

// withoutMirror parses a URL, and leaves out a mirror that puts the origin's host in the path.
func withoutMirror(url string) forge.Address {
	address := forge.ParseAddress(partial.Blank(url))
	segments := segmentsOf(address)
	start := slices.IndexFunc(segments, forge.IsKnownHost)
	if start < 0 {
		start = originIn(segments)
	}
	return forge.Address{Host: strings.TrimPrefix(segments[start], "www."), Path: segments[start+1:], Query: address.Query}
}

// segmentsOf returns the host, and then the parts of the path.
func segmentsOf(address forge.Address) []string {
	return append([]string{address.Host}, address.Path...)
}

// projectName returns the project that a host and a path name, or "" if they are incomplete or have holes.
func projectName(segments []string) string {
	name := strings.ToLower(strings.TrimSuffix(strings.Join(segments, "/"), ".git"))
	if len(segments) < 2 || !partial.Known(name) {
		return ""
	}
	return cmp.Or(moved[name], name)
}

// ofFile takes the project's name and version from the name of a file, or else from its folders.
func ofFile(segments []string) Origin {
	// SourceForge puts "/download" after the file's name.
	if last := len(segments) - 1; segments[last] == "download" && last > 1 {
		segments = segments[:last]
	}
	name, version := cutVersion(forge.TrimArchiveSuffix(segments[len(segments)-1]))
	version = strings.TrimSuffix(strings.TrimSuffix(version, "-source"), "-src")
	folders := segments[:1:1]
	for _, folder := range segments[1 : len(segments)-1] {
		folderName, folderVersion := cutVersion(folder)
		isOwnFolder := folderName == "" || folderName == name
		if folderVersion == "" {
			folders = append(folders, folder)
		} else if version == "" && isOwnFolder {
			version = folderVersion
		}
	}
	if name != "" && !strings.EqualFold(name, folders[len(folders)-1]) {
		folders = append(folders, name)
	}
	origin := Origin{Project: projectName(folders), Revision: ParseRef(version)}
	if home, ok := homes[folders[0]+"/"+path.Base(origin.Project)]; ok {
		origin.Project = home
	}
	if origin.Revision.Kind != Commit && version != "" {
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
		startsWithHole := i > 0 && strings.HasPrefix(rest, partial.Mark)
		if leadingNumber.MatchString(rest) || forge.IsCommit(rest) || startsWithHole {
			return stem[:max(0, i-1)], stem[i:]
		}
	}
	return stem, ""
}

// leadingNumber matches a text whose first word is a number, such as "3.1" but not "3rdparty".
var leadingNumber = regexp.MustCompile(`^\d+([-_.]|$)`)
