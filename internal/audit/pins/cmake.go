package pins

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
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
	declares := func(file string) bool { return containsAny(searchable(texts[file]), names...) }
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
	// Many a template or test file is no CMake, and has nothing to do with dependencies.
	s.addGaps(slices.DeleteFunc(gaps, func(gap partial.Gap) bool {
		return gap.Kind == partial.Stray && !declares(gap.Pos.File) && !strings.Contains(searchable(texts[gap.Pos.File]), "://")
	}), texts)

	first := map[[3]string]resolver.Position{}
	for _, call := range calls {
		c := table[call.Command]
		p := Pin{System: CMake, Form: c.form, Pos: call.Pos, Yields: c.family != "", Stray: call.Entry != "CMakeLists.txt"}
		if c.read == nil || len(call.Args) == 0 || !c.read(s, &p, call) || p.Project == "" && (!partial.Known(p.Name) || p.Name == "") && call.Uncalled {
			continue
		}
		p.locate(call.Callers)
		key := [3]string{call.Entry, c.family, strings.ToLower(p.Name)}
		if p.ShadowedBy = first[key]; !p.Shadowed() && !call.Conditional && c.family != "" && partial.Known(p.Name) {
			first[key] = p.Pos
		}
		s.Pins = append(s.Pins, p)
	}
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
