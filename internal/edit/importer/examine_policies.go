package importer

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A cachePolicy lets a plain variable beat a package's own default. lockstep_add turns it on, as CPM.cmake does.
// FetchContent leaves it to the package.
type cachePolicy struct {
	name, since string
	// command gives the default, and valueAt is the place of that among its arguments.
	command string
	valueAt int
}

var cachePolicies = []cachePolicy{
	{name: "CMP0077", since: "3.13", command: "option", valueAt: 2},
	{name: "CMP0126", since: "3.21", command: "set", valueAt: 1},
}

// awakenedVariable returns a note if the project sets a variable that a package overrides today, and would then obey.
// dir has the package's CMakeLists.txt.
func (code *cmakeCode) awakenedVariable(e *entry, tree fs.FS, dir string) *note {
	root := path.Join(dir, "CMakeLists.txt")
	theirs := newCMakeCode()
	for _, pattern := range []string{"CMakeLists.txt", "*.cmake", "*/CMakeLists.txt", "*/*.cmake"} {
		names, _ := fs.Glob(tree, path.Join(dir, pattern)) // A folder whose name is no valid pattern matches nothing.
		for _, name := range names {
			theirs.addFile(&cmakeFile{path: name, text: string(input.Optional(tree, name))})
		}
	}
	for _, policy := range cachePolicies {
		if !theirs.hasOldPolicy(root, policy) || len(code.mentions["CMAKE_POLICY_DEFAULT_"+policy.name]) > 0 {
			continue
		}
		for _, c := range theirs.named[policy.command] {
			if setter := code.overridden(c, policy); setter != nil {
				return &note{setter.pos(), nameOf(e.cmake), "its " + c.Name + "() overrides this " + c.arg(0) +
					" in a new build folder, and would not under lockstep_add; remove this set(), or give it CACHE"}
			}
		}
	}
	return nil
}

// hasOldPolicy reports whether a file's last word on a policy is a version from before it.
func (code *cmakeCode) hasOldPolicy(name string, policy cachePolicy) (isOld bool) {
	file := code.files[name]
	if file == nil {
		return false
	}
	for _, c := range file.commands {
		setsVersion := c.Name == "cmake_minimum_required" || c.Name == "cmake_policy"
		if setsVersion && c.arg(0) == "VERSION" {
			bounds := strings.Split(c.arg(1), "...")
			newest := bounds[len(bounds)-1]
			isOld = !strings.Contains(newest, "$") && cmaketext.CompareVersions(newest, policy.since) < 0
		} else if c.index(policy.name) >= 0 {
			isOld = false // OLD stays so under lockstep_add too.
		}
	}
	return isOld
}

// overridden returns the project's plain set() whose value a package's command replaces under an old policy, or nil.
func (code *cmakeCode) overridden(c *command, policy cachePolicy) *command {
	name := c.arg(0)
	isForced := c.index("FORCE") >= 0 || c.index("INTERNAL") >= 0
	setters := code.setters(name)
	// Without FORCE, only a variable that is new to the cache is replaced.
	isCached := isBuiltIn(name) || slices.ContainsFunc(setters, func(s *command) bool { return s.index("CACHE") >= 0 })
	staysAsItIs := isCached && !isForced
	isDefault := c.Name == "option" || c.index("CACHE") >= 0
	if !isDefault || staysAsItIs || c.isInTestOf(name) {
		return nil
	}
	for _, setter := range setters {
		theirs := c.arg(policy.valueAt)
		isSame := setter.arg(1) == theirs || theirs == "${"+name+"}"
		if c.Name == "option" && !strings.Contains(setter.arg(1)+theirs, "$") {
			isSame = cmaketext.IsTrue(setter.arg(1)) == cmaketext.IsTrue(theirs)
		}
		if !isSame && setter.index("CACHE") < 0 {
			return setter
		}
	}
	return nil
}
