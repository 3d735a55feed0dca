package pins

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
)

// maxFilled bounds what placeholders add to a tag or a file's name, which the evaluator's budget does not see.
const maxFilled = 1024

// cpmHosts are the forges for which CPM.cmake has a keyword and a shorthand.
var cpmHosts = []struct{ scheme, keyword, host string }{
	{"gh", "GITHUB_REPOSITORY", "github.com"},
	{"gl", "GITLAB_REPOSITORY", "gitlab.com"},
	{"bb", "BITBUCKET_REPOSITORY", "bitbucket.org"},
}

func (s *scanner) cpm(p *Pin, call cmakeeval.Call) bool {
	args := call.Args
	if len(args) == 1 {
		args = []string{"URI", args[0]}
	}
	if args[0] == "URI" {
		p.ExcludeFromAll = true
		args = append(shorthand(args[1]), args[2:]...)
	}
	k := parseKeywords(args)
	for _, h := range cpmHosts {
		if k.has(h.keyword) {
			k.values["GIT_REPOSITORY"] = []string{"https://" + h.host + "/" + k.text(h.keyword) + ".git"}
		}
	}
	if !k.has("GIT_TAG") && k.has("VERSION") {
		k.values["GIT_TAG"] = []string{"v" + k.text("VERSION")}
	}
	fetches := s.download(p, k, call)
	if p.Name = k.text("NAME"); p.Name == "" && p.Source == Clone {
		p.Name = strings.TrimSuffix(path.Base(p.URLs[0]), ".git")
	} else if p.Name == "" {
		p.Name = path.Base(cmp.Or(p.Project, call.Args[0]))
	}
	return fetches
}

// shorthand returns the arguments that a text such as gh:fmtlib/fmt@10.2.1#10.2.1 stands for.
func shorthand(text string) []string {
	var args []string
	address, fragment, _ := strings.Cut(text, "#")
	// An "@" before the last "/" or ":" belongs to a user's name.
	for _, part := range []*string{&address, &fragment} {
		if at := strings.LastIndex(*part, "@"); at > strings.LastIndexAny(*part, "/:") {
			*part, args = (*part)[:at], []string{"VERSION", (*part)[at+1:]}
		}
	}
	keyword, fragmentKeyword := "URL", "URL_HASH"
	if strings.HasSuffix(address, ".git") {
		keyword, fragmentKeyword = "GIT_REPOSITORY", "GIT_TAG"
	}
	for _, h := range cpmHosts {
		if scheme, rest, _ := strings.Cut(address, ":"); strings.EqualFold(scheme, h.scheme) {
			keyword, fragmentKeyword, address = h.keyword, "GIT_TAG", rest
		}
	}
	if fragment != "" {
		args = append(args, fragmentKeyword, fragment)
	}
	return append(args, keyword, address)
}

func (s *scanner) cpmDeclare(p *Pin, call cmakeeval.Call) bool {
	name := call.Args[0]
	if len(call.Args) == 1 {
		return false
	}
	call.Args = call.Args[1:]
	fetches := s.cpm(p, call)
	p.Name = name
	return fetches
}

func (s *scanner) rapidsFind(p *Pin, call cmakeeval.Call) bool {
	if len(call.Args) < 2 {
		return false
	}
	rest := slices.DeleteFunc(slices.Clone(call.Args[2:]), func(arg string) bool { return arg == "CPM_ARGS" })
	call.Args = slices.Concat([]string{"NAME", call.Args[0], "VERSION", call.Args[1]}, rest)
	// With no URL to be seen, its source is the manifest's.
	return s.cpm(p, call) && (p.Project != "" || !s.HasManifest)
}

// cpmModule reads iauns/cpm's CPM_AddModule.
func (s *scanner) cpmModule(p *Pin, call cmakeeval.Call) bool {
	p.Name = call.Args[0]
	return s.download(p, parseKeywords(call.Args[1:], "SOURCE_GHOST_GIT_REPO", "SOURCE_GHOST_GIT_TAG"), call)
}

func cpmUtilKeywords(args []string) (k keywords, repository string) {
	k = parseKeywords(args, strings.Fields(`REPO GIT_HOST TAG SHA BRANCH ARTIFACT GIT_VERSION MIN_VERSION HASH HASH_SUFFIX HASH_URL HASH_ALGO
		KEY CUSTOM_KEY GIT_URL BUNDLED_PACKAGE FORCE_BUNDLED_PACKAGE SYSTEM_PACKAGE MODULE_PATH PACKAGE EXTENSION CMAKE_FILENAME DISABLED_PLATFORMS`)...)
	return k, "https://" + cmp.Or(k.text("GIT_HOST"), "github.com") + "/" + k.text("REPO")
}

// fill replaces one of CPMUtil's placeholders. What is known of the text stays known.
func fill(text, placeholder, value string) string {
	if strings.Count(text, placeholder)*len(value) > maxFilled {
		return partial.TooLong
	}
	return strings.ReplaceAll(text, placeholder, value)
}

// cpmUtil reads AddPackage. In CPMUtil's later dialects VERSION is the tag or
// commit; in the earlier ones it is the oldest version to accept.
func (s *scanner) cpmUtil(p *Pin, call cmakeeval.Call) bool {
	k, repository := cpmUtilKeywords(call.Args)
	dialect := cpmUtilDialect(s.cpmUtilModule)
	version, tag := cmp.Or(k.text("GIT_VERSION"), k.text("VERSION")), k.text("TAG")
	if tag == "" && dialect.versionIsRef {
		tag = version
	}
	tag = fill(tag, "%VERSION%", version)
	artifact := fill(fill(k.text("ARTIFACT"), "%VERSION%", version), "%TAG%", tag)
	url, commit := k.text("URL"), k.text("SHA")
	ambiguous := s.cpmUtilModule == "" && url == "" && commit != "" && k.has("TAG")
	switch {
	case url != "":
	case k.text("REPO") == "":
		return false
	case commit != "" && (tag == "" || !k.has("TAG") || dialect.commitFirst):
		url = repository + "/archive/" + commit + dialect.snapshotSuffix
	case tag != "" && artifact != "":
		url = repository + "/releases/download/" + tag + "/" + artifact
	case k.has("TAG"):
		url = repository + "/archive/refs/tags/" + tag + ".tar.gz"
	case tag != "":
		url = repository + "/archive/" + tag + ".tar.gz"
	default:
		url = repository + "/archive/refs/heads/" + cmp.Or(k.text("BRANCH"), "master") + dialect.snapshotSuffix
	}
	k.values["URL"] = []string{url}
	k.values["URL_HASH"] = []string{cmp.Or(k.text("HASH_ALGO"), "SHA512") + "=" + k.text("HASH")}
	p.Name, p.ExcludeFromAll = k.text("NAME"), true
	fetches := s.download(p, k, call)
	if ambiguous {
		p.Doubt = "whether SHA or TAG counts depends on CPMUtil.cmake, which is missing"
	}
	return fetches && (p.Project != "" || partial.Known(p.Name))
}

type dialect struct {
	versionIsRef, commitFirst bool
	snapshotSuffix            string
}

// cpmUtilDialect goes by the same signs as package cpmfile. With no module it is the newest.
func cpmUtilDialect(module string) dialect {
	d := dialect{versionIsRef: !strings.Contains(module, "sha sha"), commitFirst: !strings.Contains(module, "git_version"), snapshotSuffix: ".tar.gz"}
	if strings.Contains(module, "_SHA}.zip") {
		d.snapshotSuffix = ".zip"
	}
	return d
}

func (s *scanner) cpmUtilPrebuilt(p *Pin, call cmakeeval.Call) bool {
	k, repository := cpmUtilKeywords(call.Args)
	version := k.text("VERSION")
	if !strings.Contains(s.cpmUtilModule, "PKGNAME") && !strings.HasPrefix(version, "v") {
		version = "v" + version
	}
	s.setClone(p, repository, upstream.Revision{Kind: upstream.Tag, Name: version}, version)
	p.Name, p.Source = cmp.Or(k.text("PACKAGE"), k.text("NAME")), Prebuilt
	return k.has("REPO") && (p.Project != "" || partial.Known(p.Name))
}
