package pins

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/cmaketext"
	"github.com/lockstep-build/lockstep/internal/partial"
	"github.com/lockstep-build/lockstep/internal/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

// A command is one way to declare a dependency in CMake.
type command struct {
	form string
	// read fills in the pin, and reports whether the call fetches anything.
	read func(*scanner, *Pin, cmakeeval.Call) bool
	// family groups the commands among which the first declaration of a name wins.
	family string
}

func commands() map[string]command {
	table := map[string]command{}
	for _, c := range []command{
		{"FetchContent_Declare", (*scanner).fetchContent, "FetchContent"},
		{"FetchContent_Populate", (*scanner).fetchContent, ""},
		{"ExternalProject_Add", (*scanner).fetchContent, ""},
		{"CPMAddPackage", (*scanner).cpm, "CPM"},
		{"CPMFindPackage", (*scanner).cpm, "CPM"},
		{"CPMDeclarePackage", (*scanner).cpmDeclare, "CPM"},
		{"rapids_cpm_find", (*scanner).rapidsFind, "CPM"},
		{"AddPackage", (*scanner).cpmUtil, ""},
		{"AddCIPackage", (*scanner).cpmUtilPrebuilt, ""},
		{"CPM_AddModule", (*scanner).cpmModule, ""},
	} {
		table[strings.ToLower(c.form)] = c
	}
	return table
}

func (s *scanner) scanCMake(texts map[string]string) {
	table := commands()
	names := slices.Collect(maps.Keys(table))
	declares := func(file string) bool { return containsAny(strings.ToLower(texts[file]), names...) }
	if !slices.ContainsFunc(slices.Collect(maps.Keys(texts)), declares) {
		return
	}
	calls, gaps := cmakeeval.Run(cmakeeval.Project{FS: s.ws.FS, Files: texts, Wanted: func(name, definedIn string) bool {
		if name == "addpackage" && definedIn != "" {
			// Any project may use so plain a name for a function of its own.
			return path.Base(definedIn) == "CPMUtil.cmake"
		}
		// The manifest speaks for AddJsonPackage.
		return table[name].read != nil || name == "addjsonpackage"
	}})
	s.addGaps(gaps, texts, func(file string) bool { return declares(file) || strings.Contains(texts[file], "://") })

	first := map[[3]string]resolver.Position{}
	for _, call := range calls {
		c := table[call.Command]
		p := Pin{System: CMake, Form: c.form, Pos: call.Pos, Yields: c.family != "", Stray: call.Entry != "CMakeLists.txt"}
		if c.read == nil || len(call.Args) == 0 || !c.read(s, &p, call) || p.Project == "" && (!partial.Known(p.Name) || p.Name == "") && call.Uncalled {
			continue
		}
		callers := make([]site, len(call.Callers))
		for i, caller := range call.Callers {
			callers[i] = site(caller)
		}
		p.locate(callers)
		key := [3]string{call.Entry, c.family, strings.ToLower(p.Name)}
		if p.ShadowedBy = first[key]; !p.Shadowed() && !call.Conditional && c.family != "" && partial.Known(p.Name) {
			first[key] = p.Pos
		}
		s.Pins = append(s.Pins, p)
	}
}

// keywords holds the values that follow each keyword of a call.
type keywords struct {
	values map[string][]string
	// stray are the arguments that no keyword takes.
	stray []string
}

// These are the keywords of ExternalProject, FetchContent and the CPM tools that take one value, or a list.
var (
	singleKeywords = strings.Fields(`NAME VERSION GIT_REPOSITORY GIT_TAG GIT_SHALLOW GIT_PROGRESS GIT_REMOTE_NAME GIT_SUBMODULES_RECURSE
		GIT_REMOTE_UPDATE_STRATEGY GITHUB_REPOSITORY GITLAB_REPOSITORY BITBUCKET_REPOSITORY URI URL_HASH URL_MD5 SOURCE_DIR SOURCE_SUBDIR
		BINARY_DIR SUBBUILD_DIR PREFIX TMP_DIR STAMP_DIR LOG_DIR DOWNLOAD_DIR INSTALL_DIR DOWNLOAD_NAME DOWNLOAD_NO_EXTRACT DOWNLOAD_NO_PROGRESS
		DOWNLOAD_EXTRACT_TIMESTAMP TIMEOUT INACTIVITY_TIMEOUT TLS_VERIFY TLS_CAINFO TLS_VERSION NETRC NETRC_FILE HTTP_USERNAME HTTP_PASSWORD
		SVN_REPOSITORY SVN_REVISION HG_REPOSITORY HG_TAG CVS_REPOSITORY UPDATE_DISCONNECTED BUILD_IN_SOURCE BUILD_ALWAYS CMAKE_GENERATOR
		CONFIGURE_HANDLED_BY_BUILD LIST_SEPARATOR EXCLUDE_FROM_ALL SYSTEM OVERRIDE_FIND_PACKAGE QUIET DOWNLOAD_ONLY NO_CACHE CUSTOM_CACHE_KEY FORCE
		LOG_DOWNLOAD LOG_UPDATE LOG_PATCH LOG_CONFIGURE LOG_BUILD LOG_INSTALL LOG_TEST LOG_OUTPUT_ON_FAILURE LOG_MERGED_STDOUTERR
		USES_TERMINAL_DOWNLOAD USES_TERMINAL_UPDATE USES_TERMINAL_PATCH USES_TERMINAL_CONFIGURE USES_TERMINAL_BUILD USES_TERMINAL_INSTALL
		BUILD_EXPORT_SET INSTALL_EXPORT_SET CPM_ARGS BUILD_PATCH_ONLY USE_EXISTING_VER EXPORT_MODULE FORWARD_DECLARATION`)
	listKeywords = strings.Fields(`URL PATCH_COMMAND DOWNLOAD_COMMAND UPDATE_COMMAND CONFIGURE_COMMAND BUILD_COMMAND INSTALL_COMMAND TEST_COMMAND
		CMAKE_COMMAND CMAKE_ARGS CMAKE_CACHE_ARGS CMAKE_CACHE_DEFAULT_ARGS BUILD_BYPRODUCTS INSTALL_BYPRODUCTS DEPENDS STEP_TARGETS HTTP_HEADER
		GIT_SUBMODULES GIT_CONFIG FIND_PACKAGE_ARGS FIND_PACKAGE_ARGUMENTS OPTIONS PATCHES GLOBAL_TARGETS COMPONENTS`)
)

func parseKeywords(args []string, moreSingles ...string) keywords {
	k := keywords{values: map[string][]string{}}
	current, single := "", false
	for _, arg := range args {
		isSingle := slices.Contains(singleKeywords, arg) || slices.Contains(moreSingles, arg)
		switch {
		case isSingle || slices.Contains(listKeywords, arg):
			// An empty value stands for the bare keyword.
			if current, single = arg, isSingle; single || k.values[arg] == nil {
				k.values[arg] = []string{}
			}
		case current == "" || single && len(k.values[current]) > 0:
			k.stray = append(k.stray, arg)
		default:
			k.values[current] = append(k.values[current], arg)
		}
	}
	return k
}

func (k keywords) has(keyword string) bool { return k.values[keyword] != nil }

func (k keywords) text(keyword string) string { return strings.Join(k.values[keyword], ";") }

// list also cuts the values that were quoted lists.
func (k keywords) list(keyword string) []string {
	return strings.FieldsFunc(k.text(keyword), func(r rune) bool { return r == ';' })
}

func (k keywords) flag(keyword string) bool {
	return k.has(keyword) && (len(k.values[keyword]) == 0 || cmaketext.IsTrue(k.text(keyword)))
}

func (s *scanner) fetchContent(p *Pin, call cmakeeval.Call) bool {
	p.Name = call.Args[0]
	return s.download(p, parseKeywords(call.Args[1:]), call)
}

// download reads ExternalProject's arguments, which most of the commands pass on.
func (s *scanner) download(p *Pin, k keywords, call cmakeeval.Call) bool {
	urls, remote := k.list("URL"), k.text("GIT_REPOSITORY")
	switch {
	case k.text("DOWNLOAD_COMMAND") != "" || k.has("SVN_REPOSITORY") || k.has("HG_REPOSITORY") || k.has("CVS_REPOSITORY"):
		p.Source, p.Doubt = Other, "it is fetched by neither git nor a URL"
	case strings.Contains(remote+k.text("URL"), cmakeeval.Root):
		return false // it is the project's own file
	case remote != "":
		ref := cmp.Or(k.text("GIT_TAG"), "master")
		s.setClone(p, remote, upstream.ParseRef(ref), ref)
		p.Shallow, p.NoSubmodules = k.flag("GIT_SHALLOW"), k.has("GIT_SUBMODULES") && k.text("GIT_SUBMODULES") == ""
	case len(urls) > 0:
		s.setArchive(p, urls)
		algorithm, hex, _ := strings.Cut(k.text("URL_HASH"), "=")
		p.Hash = cmp.Or(newHash(algorithm, hex), newHash("MD5", k.text("URL_MD5")))
	case k.has("SOURCE_DIR") || partial.Known(k.stray...):
		return false
	default:
		p.Source, p.Doubt = Other, cannotEvaluate(k.stray...)
	}
	// An argument in a keyword's place may hold a PATCH_COMMAND.
	p.PatchDoubt = cannotEvaluate(k.stray...)
	if k.text("UPDATE_COMMAND") != "" {
		p.PatchDoubt = "its UPDATE_COMMAND may change the tree"
	}
	for _, written := range k.list("PATCHES") {
		file, _ := cmakeeval.FromRoot(written)
		if !path.IsAbs(written) {
			file = cmp.Or(s.ws.First(call.SourceDir, written), s.ws.First(path.Dir(call.Pos.File), written))
		}
		s.addPatch(p, written, file, 1)
	}
	s.patchCommand(p, k.list("PATCH_COMMAND"))
	p.readBuild(k)
	return true
}

func (p *Pin) readBuild(k keywords) {
	p.SourceSubdir, p.DownloadOnly = k.text("SOURCE_SUBDIR"), k.flag("DOWNLOAD_ONLY")
	p.ExcludeFromAll = p.ExcludeFromAll || k.flag("EXCLUDE_FROM_ALL")
	p.Options = k.list("OPTIONS")
	unread := []string{"FIND_PACKAGE_ARGS", "FIND_PACKAGE_ARGUMENTS", "SOURCE_DIR", "SYSTEM", "GIT_CONFIG", "GIT_SUBMODULES", "HTTP_HEADER", "HTTP_USERNAME",
		"DOWNLOAD_NO_EXTRACT", "CONFIGURE_COMMAND", "BUILD_COMMAND", "INSTALL_COMMAND", "DEPENDS", "GLOBAL_TARGETS", "BUILD_EXPORT_SET", "INSTALL_EXPORT_SET"}
	for _, keyword := range []string{"CMAKE_ARGS", "CMAKE_CACHE_ARGS"} {
		for _, arg := range k.values[keyword] {
			definition, isDefinition := strings.CutPrefix(arg, "-D")
			name, value, hasValue := strings.Cut(definition, "=")
			// FetchContent ignores these arguments.
			if name, _, _ = strings.Cut(name, ":"); isDefinition && hasValue && p.Form == "ExternalProject_Add" {
				p.Options = append(p.Options, name+" "+value)
			} else if !slices.Contains(unread, keyword) {
				unread = append(unread, keyword)
			}
		}
	}
	p.Unread = slices.DeleteFunc(unread, func(keyword string) bool {
		return !k.has(keyword) || k.text(keyword) == "" && len(k.values[keyword]) > 0
	})
}
