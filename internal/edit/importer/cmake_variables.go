package importer

import (
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// setters returns the calls of set() for a variable.
func (code *cmakeCode) setters(name string) []*command {
	return slices.DeleteFunc(slices.Clone(code.mentions[name]), func(c *command) bool {
		return c.Name != "set" || c.arg(0) != name
	})
}

// userSetting returns the set() of a variable that goes into a command and that users are meant to change, or nil.
func (code *cmakeCode) userSetting(c *command, seen map[string]bool) *command {
	for _, name := range c.inputs() {
		if seen[name] || isBuiltIn(name) {
			continue
		}
		seen[name] = true
		for _, setter := range code.setters(name) {
			if setter.givesDefault() {
				return setter
			}
			if found := code.userSetting(setter, seen); found != nil {
				return found
			}
		}
	}
	return nil
}

// localSwitch returns a command that turns on CPM.cmake's search for installed copies, or nil.
func (code *cmakeCode) localSwitch() *command {
	for _, name := range []string{"CPM_USE_LOCAL_PACKAGES", "CPM_LOCAL_PACKAGES_ONLY"} {
		for _, c := range code.mentions[name] {
			isSet := c.Name == "set" && cmaketext.IsTrue(c.arg(1))
			isDefault := c.Name == "option" && cmaketext.IsTrue(c.arg(2))
			if isOn := isSet || isDefault; isOn && c.arg(0) == name {
				return c
			}
		}
	}
	return nil
}

func isBuiltIn(variable string) bool {
	return strings.HasPrefix(variable, "CMAKE_") || strings.HasPrefix(variable, "PROJECT_")
}

// givesDefault reports whether a set() gives way to a value that the variable has.
func (c *command) givesDefault() bool {
	isCachedDefault := c.index("CACHE") >= 0 && c.index("FORCE") < 0 && c.index("INTERNAL") < 0
	return isCachedDefault || c.isInTestOf(c.arg(0))
}

// isInTestOf reports whether a command is inside an if() that names a variable.
func (c *command) isInTestOf(variable string) bool {
	for arm := c.parent; arm != nil; arm = arm.parent {
		if arm.head.Name == "if" && slices.Contains(arm.head.words(), variable) {
			return true
		}
	}
	return false
}

// dropVariables adds to gone each set() whose variable only fed the commands in it, and returns those.
// It follows the inputs of c. isUsedElsewhere tells whether anything but the project's CMake code may read a variable.
func (code *cmakeCode) dropVariables(
	c *command, gone map[*command]bool, isUsedElsewhere func(string) bool,
) (dropped []*command) {
	for _, name := range c.sourceInputs() {
		setters := code.setters(name)
		if len(setters) != 1 || gone[setters[0]] || isBuiltIn(name) {
			continue
		}
		setter := setters[0]
		isPlain := setter.index("CACHE") < 0 && setter.index("PARENT_SCOPE") < 0
		stillReads := func(other *command) bool {
			kept := other.options()
			isInOptions := strings.Contains(other.file.text[kept.Start:kept.End], name)
			isLeft := other != setter && !gone[other]
			return isLeft || isInOptions
		}
		isRead := slices.ContainsFunc(code.mentions[name], stillReads) || code.mayCompose(name) || isUsedElsewhere(name)
		if isPlain && !isRead {
			gone[setter] = true
			dropped = slices.Concat(dropped, []*command{setter}, code.dropVariables(setter, gone, isUsedElsewhere))
		}
	}
	return dropped
}

// mayCompose reports whether some reference may put a variable's name together, as ${${name}_URL} does.
func (code *cmakeCode) mayCompose(name string) bool {
	for i := 1; i < len(name); i++ {
		if name[i] != '_' {
			continue
		}
		for word, reference := range map[string]string{name[i:]: "}" + name[i:] + "}", name[:i+1]: "${" + name[:i+1] + "${"} {
			for _, c := range code.mentions[word] {
				if strings.Contains(c.file.text[c.Start:c.End], reference) {
					return true
				}
			}
		}
	}
	return false
}
