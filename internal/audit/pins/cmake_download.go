package pins

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// readFetchContent reads a command that takes a name and then ExternalProject's arguments.
func (s *scanner) readFetchContent(d *Declaration, call cmakeeval.Call) bool {
	d.Name = call.Args[0]
	return s.readDownload(d, parseKeywords(call.Args[1:]), call)
}

const fileDownload = "file(DOWNLOAD)"

// readFileDownload reads file(DOWNLOAD URL [FILE] ...).
func (s *scanner) readFileDownload(d *Declaration, call cmakeeval.Call) bool {
	url := call.Args[1]
	saveAs := ""
	if len(call.Args) > 2 {
		saveAs = call.Args[2]
	}
	if strings.Contains(url, cmakeeval.Root) || !d.setDownload(saveAs, url) {
		return false
	}
	k := parseKeywords(call.Args[2:], "EXPECTED_HASH", "EXPECTED_MD5")
	algorithm, hex, _ := strings.Cut(k.text("EXPECTED_HASH"), "=")
	d.Hash = cmp.Or(newHash(algorithm, hex), newHash("MD5", k.text("EXPECTED_MD5")))
	d.Name = forge.Stem(cmp.Or(saveAs, url))
	if project := s.identify(*d).Project; project != "" {
		d.Name = path.Base(project)
	}
	return true
}

// namesSource reports whether arguments name a repository or an archive, as those of ExternalProject do.
func namesSource(args []string) bool {
	for i := 1; i < len(args); i++ {
		namesArchive := args[i-1] == "URL" && isArchiveURL(args[i])
		if namesArchive || args[i-1] == "GIT_REPOSITORY" {
			return true
		}
	}
	return false
}

// readUnknownCommand reads a command whose definition is not known, and for whose arguments namesSource holds.
func (s *scanner) readUnknownCommand(d *Declaration, call cmakeeval.Call) bool {
	k := parseKeywords(call.Args)
	fetches := s.readDownload(d, k, call)
	d.Name = cmp.Or(k.text("NAME"), path.Base(cmp.Or(s.identify(*d).Project, call.Args[0])))
	d.PatchDoubt = "what " + call.Command + "() does to the tree is not known"
	return fetches
}

// readDownload reads ExternalProject's arguments, which most of the commands pass on.
// It reports whether they fetch anything.
func (s *scanner) readDownload(d *Declaration, k keywords, call cmakeeval.Call) bool {
	urls := k.list("URL")
	remote := k.text("GIT_REPOSITORY")
	usesOtherTool := k.has("SVN_REPOSITORY") || k.has("HG_REPOSITORY") || k.has("CVS_REPOSITORY")
	switch {
	case k.text("DOWNLOAD_COMMAND") != "" || usesOtherTool:
		d.setOther("it is fetched by neither git nor a URL")
	case strings.Contains(remote+k.text("URL"), cmakeeval.Root):
		return false // it is the project's own file
	case remote != "":
		ref := cmp.Or(k.text("GIT_TAG"), "master")
		// An unknown argument may hold the tag.
		if label := partial.Label(remote + k.text(cmaketext.Unparsed)); label != "" && !k.has("GIT_TAG") {
			ref = partial.Hole(label)
		}
		d.setRepository(Clone, remote, parseRef(ref))
		d.Shallow = k.flag("GIT_SHALLOW")
		d.NoSubmodules = k.has("GIT_SUBMODULES") && k.text("GIT_SUBMODULES") == ""
	case len(urls) > 0:
		d.setArchive(urls...)
		algorithm, hex, _ := strings.Cut(k.text("URL_HASH"), "=")
		d.Hash = cmp.Or(newHash(algorithm, hex), newHash("MD5", k.text("URL_MD5")))
	case partial.Known(k[cmaketext.Unparsed]...):
		return false
	default:
		d.setOther(cannotEvaluate(k[cmaketext.Unparsed]...))
	}
	// An unknown argument in a keyword's place may hold a PATCH_COMMAND.
	d.PatchDoubt = cannotEvaluate(k[cmaketext.Unparsed]...)
	for _, url := range urls[min(1, len(urls)):] {
		if cmakeeval.MayHoldKeywords(url) {
			d.PatchDoubt = cannotEvaluate(url) // So may one that looks like a further URL.
		}
	}
	d.folder = k.text("SOURCE_DIR")
	if k.text("UPDATE_COMMAND") != "" {
		d.PatchDoubt = "its UPDATE_COMMAND may change the tree"
	}
	for _, written := range k.list("PATCHES") {
		file, _ := cmakeeval.FromRoot(written)
		if !path.IsAbs(written) {
			file = cmp.Or(s.ws.First(call.SourceDir, written), s.ws.First(path.Dir(call.Pos.File), written))
		}
		s.addPatch(d, written, file, 1)
	}
	s.readPatchCommand(d, k.list("PATCH_COMMAND"))
	d.readBuildKeywords(k)
	return true
}

// readBuildKeywords reads how the dependency is built, and lists the keywords for which [Build] has no field.
func (d *Declaration) readBuildKeywords(k keywords) {
	d.SourceSubdir = k.text("SOURCE_SUBDIR")
	d.DownloadOnly = k.flag("DOWNLOAD_ONLY")
	d.ExcludeFromAll = d.ExcludeFromAll || k.flag("EXCLUDE_FROM_ALL")
	d.Options = k.list("OPTIONS")
	unread := strings.Fields(`
		FIND_PACKAGE_ARGS FIND_PACKAGE_ARGUMENTS SOURCE_DIR SYSTEM GIT_CONFIG GIT_SUBMODULES HTTP_HEADER HTTP_USERNAME
		DOWNLOAD_NO_EXTRACT CONFIGURE_COMMAND BUILD_COMMAND INSTALL_COMMAND DEPENDS
		GLOBAL_TARGETS BUILD_EXPORT_SET INSTALL_EXPORT_SET`)
	for _, keyword := range []string{"CMAKE_ARGS", "CMAKE_CACHE_ARGS"} {
		for _, arg := range k[keyword] {
			// A definition is -DNAME=VALUE or -DNAME:TYPE=VALUE.
			definition, isDefinition := strings.CutPrefix(arg, "-D")
			typedName, value, hasValue := strings.Cut(definition, "=")
			name, _, _ := strings.Cut(typedName, ":")
			// FetchContent ignores these arguments.
			if isDefinition && hasValue && d.Form == "ExternalProject_Add" {
				d.Options = append(d.Options, name+" "+value)
			} else if !slices.Contains(unread, keyword) {
				unread = append(unread, keyword)
			}
		}
	}
	d.Unread = slices.DeleteFunc(unread, func(keyword string) bool {
		// A value of "" turns a step off, as in BUILD_COMMAND "".
		isTurnedOff := k.text(keyword) == "" && len(k[keyword]) > 0
		return !k.has(keyword) || isTurnedOff
	})
}
