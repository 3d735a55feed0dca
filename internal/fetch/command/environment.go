package command

import (
	"os"
	"slices"
	"strings"
)

// gitWords follow "GIT_" in git's own variables, such as those with which a hook points at the user's repository.
// The variables that say how to reach a server have none of them. Neither has a name such as GIT_TOKEN, which
// a credential helper may read.
var gitWords = strings.Fields(`
	ADVICE ALLOC ALTERNATE ATTR CEILING COMMITTER COMMON CONFIG CURL DEFAULT DIR DISCOVERY FLUSH GLOB GRAFT
	ICASE IMPLICIT INDEX INTERNAL LITERAL MMAP NAMESPACE NO NOGLOB OBJECT OPTIONAL PREFIX PROTOCOL QUARANTINE
	REDIRECT REF REFERENCE REPLACE SHALLOW TEMPLATE TEST TRACE TRACE2 WORK
`)

// patchVariables change what GNU patch does.
var patchVariables = []string{"PATCH_GET", "POSIXLY_CORRECT"}

// fixedSettings replace git's defaults that depend on the machine or on its version.
var fixedSettings = []string{
	"core.attributesFile=/dev/null",
	"core.autocrlf=false",
	"core.eol=lf",
	"core.hooksPath=/dev/null",
	"core.longpaths=true",
	"gc.auto=0",
	"init.templateDir=",
	"maintenance.auto=false",
	"safe.directory=*",
}

// FixedGitEnv returns the variables that put fixed settings in place of the user's, as the builds' rules do.
func FixedGitEnv() []string {
	return []string{
		"GIT_ATTR_NOSYSTEM=1",
		"GIT_CONFIG_GLOBAL=" + os.DevNull,
		"GIT_CONFIG_PARAMETERS='" + strings.Join(fixedSettings, "' '") + "'",
		"GIT_CONFIG_SYSTEM=" + os.DevNull,
		"GIT_DEFAULT_HASH=sha1",
		"GIT_DEFAULT_REF_FORMAT=files",
	}
}

// environment returns the program's variables. It reuses the memory of inherited.
func (c Command) environment(inherited []string) []string {
	env := slices.DeleteFunc(inherited, func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return c.hides(name)
	})
	env = append(env, "GIT_TERMINAL_PROMPT=0")
	if c.Isolated {
		env = append(env, "LC_ALL=C", "GIT_CONFIG_NOSYSTEM=1")
		env = append(env, FixedGitEnv()...)
	}
	return append(env, c.Env...)
}

// hides reports whether the program does not inherit a variable.
func (c Command) hides(name string) bool {
	rest, isGit := strings.CutPrefix(name, "GIT_")
	switch {
	case !isGit:
		return c.Isolated && slices.Contains(patchVariables, name)
	case c.Isolated:
		return name != "GIT_EXEC_PATH"
	}
	word, _, _ := strings.Cut(rest, "_")
	return slices.Contains(gitWords, word) && !strings.HasPrefix(name, "GIT_CONFIG_")
}
