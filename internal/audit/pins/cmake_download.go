package pins

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// readFetchContent reads a command that takes a name and then ExternalProject's arguments.
func (s *scanner) readFetchContent(d *Declaration, call cmakeeval.Call) bool {
	d.Name = call.Args[0]
	return s.readDownload(d, parseKeywords(call.Args[1:]), call)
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
		d.setRepository(Clone, remote, parseRef(cmp.Or(k.text("GIT_TAG"), "master")))
		d.Shallow = k.flag("GIT_SHALLOW")
		d.NoSubmodules = k.has("GIT_SUBMODULES") && k.text("GIT_SUBMODULES") == ""
	case len(urls) > 0:
		d.setArchive(urls...)
		algorithm, hex, _ := strings.Cut(k.text("URL_HASH"), "=")
		d.Hash = cmp.Or(newHash(algorithm, hex), newHash("MD5", k.text("URL_MD5")))
	case k.has("SOURCE_DIR") || partial.Known(k[cmaketext.Unparsed]...):
		return false
	default:
		d.setOther(cannotEvaluate(k[cmaketext.Unparsed]...))
	}
	// An unknown argument in a keyword's place may hold a PATCH_COMMAND.
	d.PatchDoubt = cannotEvaluate(k[cmaketext.Unparsed]...)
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
