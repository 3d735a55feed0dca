package pins

import (
	"cmp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// cpmUtilKeywords are the keywords that CPMUtil adds to CPM's. Each takes one value.
var cpmUtilKeywords = strings.Fields(`
	REPO GIT_HOST TAG SHA BRANCH ARTIFACT GIT_VERSION MIN_VERSION HASH HASH_SUFFIX HASH_URL HASH_ALGO
	KEY CUSTOM_KEY GIT_URL BUNDLED_PACKAGE FORCE_BUNDLED_PACKAGE SYSTEM_PACKAGE MODULE_PATH
	PACKAGE EXTENSION CMAKE_FILENAME DISABLED_PLATFORMS`)

// readAddPackage reads CPMUtil's command for an archive of sources.
func (s *scanner) readAddPackage(d *Declaration, call cmakeeval.Call) bool {
	k := parseKeywords(call.Args, cpmUtilKeywords...)
	hasURL := k.text("URL") != ""
	if !hasURL {
		if k.text("REPO") == "" {
			return false
		}
		k.set("URL", cpmUtilRepository(k)+cpmUtilArchivePath(k, s.cpmUtilModule))
	}
	k.set("URL_HASH", cmp.Or(k.text("HASH_ALGO"), "SHA512")+"="+k.text("HASH"))
	d.Name = k.text("NAME")
	d.ExcludeFromAll = true
	fetches := s.readDownload(d, k, call)
	if s.cpmUtilModule == "" && !hasURL && k.text("SHA") != "" && k.has("TAG") {
		d.sourceDoubt = "whether SHA or TAG counts depends on CPMUtil.cmake, which is missing"
	}
	return fetches
}

// readAddCIPackage reads CPMUtil's command for binaries that are attached to a release.
func (s *scanner) readAddCIPackage(d *Declaration, call cmakeeval.Call) bool {
	k := parseKeywords(call.Args, cpmUtilKeywords...)
	tag := k.text("VERSION")
	if !strings.Contains(s.cpmUtilModule, "PKGNAME") && !strings.HasPrefix(tag, "v") {
		tag = "v" + tag
	}
	d.setRepository(Prebuilt, cpmUtilRepository(k), upstream.Revision{Kind: upstream.Tag, Name: tag})
	d.Name = cmp.Or(k.text("PACKAGE"), k.text("NAME"))
	return k.has("REPO")
}

func cpmUtilRepository(k keywords) string {
	return "https://" + cmp.Or(k.text("GIT_HOST"), "github.com") + "/" + k.text("REPO")
}

// cpmUtilArchivePath returns what follows the repository in the URL that AddPackage downloads.
// The text of CPMUtil.cmake tells its dialect, by the same signs as in package cpmfile.
// With no text, the dialect is the newest.
func cpmUtilArchivePath(k keywords, module string) string {
	// In the later dialects VERSION is the tag or commit. In the earlier ones it is the oldest version to accept.
	versionIsRef := !strings.Contains(module, "sha sha")
	commitOverridesTag := !strings.Contains(module, "git_version")
	snapshotSuffix := ".tar.gz"
	if strings.Contains(module, "_SHA}.zip") {
		snapshotSuffix = ".zip"
	}

	version := cmp.Or(k.text("GIT_VERSION"), k.text("VERSION"))
	tag := k.text("TAG")
	if tag == "" && versionIsRef {
		tag = version
	}
	tag = fillPlaceholder(tag, "%VERSION%", version)
	artifact := fillPlaceholder(fillPlaceholder(k.text("ARTIFACT"), "%VERSION%", version), "%TAG%", tag)
	commit := k.text("SHA")
	commitCounts := tag == "" || !k.has("TAG") || commitOverridesTag
	switch {
	case commit != "" && commitCounts:
		return "/archive/" + commit + snapshotSuffix
	case tag != "" && artifact != "":
		return "/releases/download/" + tag + "/" + artifact
	case k.has("TAG"):
		return "/archive/refs/tags/" + tag + ".tar.gz"
	case tag != "":
		return "/archive/" + tag + ".tar.gz"
	}
	return "/archive/refs/heads/" + cmp.Or(k.text("BRANCH"), "master") + snapshotSuffix
}

// maxFilled bounds what placeholders add to a tag or a file's name, which the evaluator's budget does not see.
const maxFilled = 1024

// fillPlaceholder replaces one of CPMUtil's placeholders. What is known of the text stays known.
func fillPlaceholder(text, placeholder, value string) string {
	if strings.Count(text, placeholder)*len(value) > maxFilled {
		return partial.TooLong
	}
	return strings.ReplaceAll(text, placeholder, value)
}
