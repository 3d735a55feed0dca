package pins

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/cmakeeval"
	"github.com/lockstep-build/lockstep/internal/text/forge"
)

// repositoryKeywords are the keywords of CPM.cmake that name a repository on a forge, each with its shorthand.
var repositoryKeywords = []struct{ keyword, scheme string }{
	{"GITHUB_REPOSITORY", "gh:"},
	{"GITLAB_REPOSITORY", "gl:"},
	{"BITBUCKET_REPOSITORY", "bb:"},
}

// readCPM reads CPMAddPackage and CPMFindPackage.
func (s *scanner) readCPM(d *Declaration, call cmakeeval.Call) bool {
	args := call.Args
	if len(args) == 1 {
		args = []string{"URI", args[0]}
	}
	if args[0] == "URI" {
		d.ExcludeFromAll = true
		args = append(shorthandArguments(args[1]), args[2:]...)
	}
	k := parseKeywords(args)
	for _, host := range repositoryKeywords {
		if k.has(host.keyword) {
			k.set("GIT_REPOSITORY", forge.CutShorthand(host.scheme+k.text(host.keyword)).Repository)
		}
	}
	if !k.has("GIT_TAG") && k.has("VERSION") {
		k.set("GIT_TAG", "v"+k.text("VERSION"))
	}
	fetches := s.readDownload(d, k, call)
	// Without a NAME, CPM names the package after its URL.
	switch {
	case k.text("NAME") != "":
		d.Name = k.text("NAME")
	case d.Source == Clone:
		d.Name = forge.Location{Repository: strings.TrimRight(d.URLs[0], "/")}.Name()
	default:
		d.Name = path.Base(cmp.Or(s.identify(*d).Project, call.Args[0]))
	}
	return fetches
}

// shorthandArguments returns the arguments that a text such as gh:fmtlib/fmt@10.2.1#10.2.1 stands for.
func shorthandArguments(text string) []string {
	request := forge.CutShorthand(text)
	var args []string
	add := func(keyword, value string) {
		if value != "" {
			args = append(args, keyword, value)
		}
	}
	add("VERSION", request.Version)
	add("GIT_TAG", request.Ref)
	add("URL_HASH", request.Hash)
	add("GIT_REPOSITORY", request.Repository)
	add("URL", request.Archive)
	return args
}

// readCPMDeclare reads CPMDeclarePackage, which takes a name and then the arguments of CPMAddPackage.
func (s *scanner) readCPMDeclare(d *Declaration, call cmakeeval.Call) bool {
	name := call.Args[0]
	if len(call.Args) == 1 {
		return false
	}
	call.Args = call.Args[1:]
	fetches := s.readCPM(d, call)
	d.Name = name
	return fetches
}

// readRapidsFind reads rapids_cpm_find, which takes a name and a version, and passes CPM_ARGS on to CPM.
func (s *scanner) readRapidsFind(d *Declaration, call cmakeeval.Call) bool {
	if len(call.Args) < 2 {
		return false
	}
	rest := slices.DeleteFunc(slices.Clone(call.Args[2:]), func(arg string) bool { return arg == "CPM_ARGS" })
	call.Args = slices.Concat([]string{"NAME", call.Args[0], "VERSION", call.Args[1]}, rest)
	return s.readCPM(d, call)
}
