package export

import (
	_ "embed" // for watchPatches
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/resolver"
)

// A call is a CMake command that declares a tree, with one keyword a line.
type call struct {
	*exporter
	tree  *plan.Tree
	lines []string
	// patches are the CMake arguments that name the tree's patch files.
	patches []string
	// forbidden are the characters that the command does not pass on as they are.
	forbidden string
}

// argument returns a text as one CMake argument, with quotes only if it needs them.
func argument(text string) string {
	if text != "" && plan.IsPlainPath(text) && !strings.Contains(text, "@") {
		return text
	}
	return cmaketext.Quote(text)
}

// addText is add for the user's own text. It reports a value that the command would not pass on as it is.
func (c *call) addText(keyword string, values ...string) {
	for _, value := range values {
		c.checkedText(c.tree, value, c.forbidden)
	}
	c.add(keyword, values...)
}

// add adds a line with a keyword and its values. It leaves out a keyword that has no value.
func (c *call) add(keyword string, values ...string) {
	if len(values) == 0 || values[0] == "" {
		return
	}
	for _, value := range values {
		keyword += " " + argument(value)
	}
	c.lines = append(c.lines, keyword)
}

// addSource adds the arguments that FetchContent takes, and that CPM passes on to it.
func (c *call) addSource() {
	tree := c.tree
	if tree.Git != nil {
		c.add("GIT_REPOSITORY", c.url(tree))
		c.add("GIT_TAG", tree.Git.Commit)
		c.add("GIT_SHALLOW", "FALSE")
	} else {
		c.add("URL", c.url(tree))
		c.add("URL_HASH", hashOf(tree).String())
		c.add("DOWNLOAD_EXTRACT_TIMESTAMP", "FALSE")
	}
	keyword := "PATCH_COMMAND"
	for i, patch := range tree.Patches {
		if tree.Git != nil && i == 0 {
			c.add("UPDATE_DISCONNECTED", "TRUE") // or each configure would patch again
		}
		words := patch.Command
		if patch.Program == resolver.PatchProgram {
			words = append(slices.Clone(words), "-i")
		}
		c.add(keyword, words...)
		file := `"${CMAKE_CURRENT_LIST_DIR}/` + c.patchFile(tree, i) + `"`
		c.patches = append(c.patches, file)
		c.lines[len(c.lines)-1] += " " + file
		keyword = "COMMAND"
	}
	if len(c.patches) > 0 {
		c.lines = append(c.lines, `COMMAND "${CMAKE_COMMAND}" -E true "${lockstep_patch_digest}"`)
	}
	c.addText("SOURCE_SUBDIR", tree.Package.SourceSubdir)
}

// watch returns the call of the function in watch_patches.cmake. A tree
// with no patch needs it too, since it may have had one in an earlier export.
func (c *call) watch(name string) string {
	if len(c.patches) == 0 {
		return "lockstep_watch_patches(" + argument(name) + ")"
	}
	lines := []string{"PATCHES " + strings.Join(c.patches, "\n    ")}
	if git := c.tree.Git; git != nil {
		lines = append(lines, "COMMIT "+git.Commit)
	}
	return fmt.Sprintf("lockstep_watch_patches(%s\n  %s\n)", argument(name), strings.Join(lines, "\n  "))
}

// declare returns one call of the command for each tree, with the arguments that fill adds.
// It refuses two trees with one find_package name, since only the first declaration would count.
func (e *exporter) declare(command, forbidden string, trees []*plan.Tree, fill func(*call)) string {
	var text strings.Builder
	text.WriteString("\n" + watchPatches)
	owners := map[string]string{}
	for _, tree := range trees {
		name := e.checkedName(tree, tree.Package.CMakeName)
		if owner := owners[strings.ToLower(name)]; owner != "" {
			e.fail(tree, "%s has the name %s too, and only one can be declared; name the keys to export", owner, name)
		}
		owners[strings.ToLower(name)] = tree.Package.Name
		c := &call{exporter: e, tree: tree, forbidden: forbidden}
		fill(c)
		fmt.Fprintf(&text, "\n%s\n%s(%s\n  %s\n)\n", c.watch(name), command, argument(name), strings.Join(c.lines, "\n  "))
	}
	return text.String()
}

const (
	fetchContentHeader = "# Exported by lockstep. include() this file, and call FetchContent_MakeAvailable(<name>).\n"

	cpmLockHeader = "# Exported by lockstep. Load this file with CPMUsePackageLock(), and call CPMGetPackage(<name>).\n"
)

//go:embed watch_patches.cmake
var watchPatches string

func (e *exporter) fetchContent(trees []*plan.Tree) []byte {
	return []byte(fetchContentHeader + e.declare("FetchContent_Declare", cutByFetchContent, trees, (*call).addSource))
}

func (e *exporter) cpmLock(trees []*plan.Tree) []byte {
	return []byte(cpmLockHeader + e.declare("CPMDeclarePackage", cutByCPM, trees, (*call).addCPMPackage))
}

// addCPMPackage adds the arguments of CPMDeclarePackage.
func (c *call) addCPMPackage() {
	p := c.tree.Package
	c.add("NAME", p.CMakeName)
	c.addText("VERSION", strings.TrimPrefix(p.Version, "v"))
	c.addSource()
	if p.ExcludeFromAll {
		c.add("EXCLUDE_FROM_ALL", "YES")
	}
	c.addText("FIND_PACKAGE_ARGUMENTS", strings.Join(p.FindArgs, " "))
	c.addText("OPTIONS", p.Options...)
}
