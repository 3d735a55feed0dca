package forge

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"
)

// A Download is what an address says of a file that a forge serves for a ref.
type Download struct {
	// Repository has only a Host and a Path.
	Repository Address
	// Ref starts with "refs/tags/" or "refs/heads/" if the address tells which it is.
	Ref string
	// MayBeFolder reports that the address may as well be a plain file in a folder
	// that is named "archive" or the like, on a host that is no forge.
	MayBeFolder bool
}

// latestRelease is the Ref of an asset of whichever release is the newest. It moves as a branch does.
const latestRelease = BranchPrefix + "latest"

// OnMainHost returns the address on github.com for one on GitHub's other hosts, and any other as it is.
func (a Address) OnMainHost() Address {
	switch {
	case a.Host == githubAPI && len(a.Path) > 3: // repos/OWNER/NAME/tarball/REF
		return Address{Host: github, Path: a.Path[1:]}
	case a.Host == githubCodeload && len(a.Path) > 3: // OWNER/NAME/FORMAT/REF
		return Address{Host: github, Path: slices.Concat(a.Path[:2], []string{"tarball"}, a.Path[3:])}
	}
	return a
}

// Download reads the address as that of a repository's archive, or of a release's asset.
func (a Address) Download() (Download, bool) {
	a = a.OnMainHost()
	// Each round takes one more part for the repository's path. GitLab ends that path with a "-".
	for length := max(1, slices.Index(a.Path, "-")); length < len(a.Path)-1; length++ {
		if download, ok := a.downloadAfter(length); ok {
			download.Repository = Address{Host: a.Host, Path: a.Path[:length]}
			return download, true
		}
	}
	return Download{}, false
}

// downloadAfter reads what follows a repository's path of the given length. It leaves Repository empty.
func (a Address) downloadAfter(length int) (Download, bool) {
	kind := a.Path[length]
	rest := a.Path[length+1:]
	known := IsKnownHost(a.Host)
	// In the forms that end in a file's name, the ref is between the second word and that name.
	between := ""
	if len(rest) > 2 {
		between = strings.Join(rest[1:len(rest)-1], "/")
	}
	// A repository may itself be named "archive" or the like.
	hasLaterForm := rest[0] == "archive" || rest[0] == "releases"
	// If this holds, a path of one part is only the owner, and kind is the repository's name.
	followsOwner := known || hasLaterForm

	switch {
	case kind == "-" && rest[0] == "archive" && between != "":
		return Download{Ref: between}, true
	case kind == "-" && rest[0] == "releases" && between != "":
		return Download{Ref: TagPrefix + rest[1]}, true
	case kind == "+archive":
		return Download{Ref: TrimArchiveSuffix(strings.Join(rest, "/"))}, true
	case length == 1 && followsOwner, length > 2 && known && a.Host != gitlab: // Only GitLab has subgroups.
		return Download{}, false
	case kind == "releases" && rest[0] == "download" && between != "":
		return Download{Ref: TagPrefix + between}, true
	case kind == "releases" && rest[0] == "latest":
		return Download{Ref: latestRelease}, true
	case kind == "repository" && a.Query.Has("ref"):
		return Download{Ref: a.Query.Get("ref")}, true
	case kind == "archive", kind == "tarball", kind == "zipball", kind == "get" && known:
		return Download{Ref: archiveRef(a.Path[length-1], rest), MayBeFolder: !known}, true
	}
	return Download{}, false
}

// archiveRef reads the parts that follow "archive". GitHub lets a file name of any spelling follow the
// ref, and packagers write the repository's name there, with the version or a part of the ref.
func archiveRef(repository string, parts []string) string {
	whole := TrimArchiveSuffix(strings.Join(parts, "/"))
	ref, file := path.Split(whole)
	if ref == "" {
		return whole
	}
	inRef := bareName(path.Base(ref))
	inFile, hasName := strings.CutPrefix(strings.ToLower(file), strings.ToLower(repository))
	inFile = bareName(inFile)
	// A ref may end in the name too, as tags/zlib and release/zlib-1.3 do.
	repeatsRef := strings.Contains(inRef, inFile) || strings.HasPrefix(inFile, inRef) || IsCommit(inRef)
	if inRef == "tags" || inRef == "heads" || !hasName || !repeatsRef {
		return whole
	}
	return strings.TrimSuffix(ref, "/")
}

var withoutPunctuation = strings.NewReplacer(".", "", "-", "", "_", "")

// bareName returns a version or a ref in lower case, with no punctuation and no "v" in front.
func bareName(name string) string {
	return strings.TrimPrefix(withoutPunctuation.Replace(strings.ToLower(name)), "v")
}

// Locate returns the repository and the ref of a download, or the zero value if its URL does not say.
func Locate(url string) Location {
	address := ParseAddress(url)
	download, ok := address.Download()
	if !ok {
		return Location{}
	}
	return download.locate(address)
}

// locate is [Locate] for the download that an address has been read as.
func (d Download) locate(address Address) Location {
	if d.Ref == latestRelease {
		return Location{}
	}
	length := len(d.Repository.Path)
	kind := address.Path[length]
	file := address.Path[len(address.Path)-1]
	_, ref := CutRef(d.Ref)
	// Gitea and Forgejo, which run on any host, have OWNER/NAME/archive/REF.tar.gz.
	looksLikeGitea := length >= 2 && kind == "archive" && archiveSuffix.MatchString(file)
	isPlainFile := d.MayBeFolder && !looksLikeGitea
	// Gitiles puts a folder of the tree after the ref, with nothing to tell them apart.
	mayBeSubfolder := kind == "+archive" && strings.Contains(ref, "/")
	if isPlainFile || mayBeSubfolder {
		return Location{}
	}
	location := Location{Repository: address.prefixes[length], Ref: ref}
	if d.Repository.Host != address.Host {
		location.Repository = "https://" + path.Join(github, path.Join(d.Repository.Path...))
	}
	return location
}

// Homepage returns the repository of a download, or else its URL. Unlike a caller of [Locate], which
// asks git, a reader cannot check a guess. So on an unknown host the path must be just OWNER/NAME.
func Homepage(url string) string {
	address := ParseAddress(url)
	download, ok := address.Download()
	isDoubtful := download.MayBeFolder && len(download.Repository.Path) != 2
	if !ok || isDoubtful {
		return url
	}
	return cmp.Or(download.locate(address).Repository, url)
}

// RepositoryPrefix returns the start of a download's URL that is the same for every version:
// up to the end of the repository's path if the URL has one, and else up to the end of the host.
func RepositoryPrefix(url string) string {
	address := ParseAddress(url)
	if Locate(url).Repository == "" {
		return address.prefixes[0]
	}
	download, _ := address.Download()
	length := len(download.Repository.Path)
	if address.Host == githubAPI {
		length++ // for "repos"
	}
	return address.prefixes[length]
}

var archiveSuffix = regexp.MustCompile(`\.(tar(\.\w+)?|t[gx]z|tzst|tbz2|zip|7z|[glx]z|bz2|zst)$`)

// TrimArchiveSuffix returns a file's name without ".tar.gz" or the like.
func TrimArchiveSuffix(name string) string { return archiveSuffix.ReplaceAllString(name, "") }

// Stem returns the name of the file at a URL, less the suffix of an archive.
func Stem(url string) string { return TrimArchiveSuffix(path.Base(withoutQuery(url))) }

func withoutQuery(url string) string {
	url, _, _ = strings.Cut(url, "?")
	return url
}

var commitArchive = regexp.MustCompile(`/archive/([0-9a-fA-F]{7,40})\.(?:tar\.gz|zip)$`)

// ArchivedCommit returns what may be a commit at the end of an archive's URL, or "".
// Unlike [IsCommit] it takes digits alone too, so the caller must know that they are no tag.
func ArchivedCommit(url string) string {
	if match := commitArchive.FindStringSubmatch(url); match != nil {
		return match[1]
	}
	return ""
}

var (
	// githubArchive is strict, since a wrong top folder stops Bazel's fetch.
	githubArchive = regexp.MustCompile(
		`^https://github\.com/[\w.-]+/([\w.-]+)/archive/(refs/tags/)?([\w./-]+)\.(?:tar\.gz|zip)$`)
	versionWithV = regexp.MustCompile(`^v\d`)
)

// TopFolder returns the name of an archive's top folder if its URL tells it, or "".
// Only GitHub's archive of a tag or a full commit does.
func TopFolder(url string) string {
	match := githubArchive.FindStringSubmatch(url)
	if match == nil {
		return ""
	}
	repo := match[1]
	isTag := match[2] != ""
	ref := match[3]
	// For each of these GitHub puts something else in the name, such as the full commit.
	mayBeShortCommit := isHex(ref) && !IsFullCommit(ref)
	isIndirect := mayBeShortCommit || ref == "HEAD" || strings.HasPrefix(ref, "refs/")
	switch {
	case isIndirect && !isTag, strings.HasSuffix(repo, ".git"), strings.HasPrefix(ref, "V"):
		return ""
	case versionWithV.MatchString(ref):
		ref = ref[1:]
	}
	return repo + "-" + strings.ReplaceAll(ref, "/", "-")
}
