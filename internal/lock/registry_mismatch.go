package lock

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"github.com/lockstep-build/lockstep/internal/fetch"
	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/text/shell"
	"github.com/lockstep-build/lockstep/resolver"
)

// CopyFlag is the flag that makes each [RegistryChange] one of the manifest's patches.
const CopyFlag = "copy-registry-patches"

// copyTitle starts the description of such a patch.
const copyTitle = "Match the Bazel module "

// maxNamedFiles bounds the files that a message lists for one cause.
const maxNamedFiles = 20

// A RegistryChange is what a registry does to sources that the manifest's tree has too.
type RegistryChange struct {
	// Description is that of the patch, and names the module with its version.
	Description string
	// Diff makes that change in the manifest's patched tree.
	Diff string
}

// isRegistryCopy reports whether a patch was made from a [RegistryChange].
func isRegistryCopy(patch plan.Patch) bool {
	subject, _, _ := strings.Cut(string(patch.Content), "\n")
	return strings.Contains(subject, copyTitle)
}

// copyCommand says what to run for [CopyFlag] to meet the module that this run has met. A failed run writes nothing.
func (l Locker) copyCommand(pkg *plan.Package) string {
	switch {
	case l.LocksAnEdit:
		return "the same command with --" + CopyFlag
	case l.Upgrade:
		return fmt.Sprintf("lockstep lock --upgrade --%s %s", CopyFlag, shell.Word(pkg.Name))
	}
	return fmt.Sprintf("lockstep lock --%s %s", CopyFlag, shell.Word(pkg.Name))
}

// A mismatchError names the files that differ between a module and the manifest's tree.
type mismatchError struct {
	text string
	// change has no Diff if the registry is not the cause of any.
	change RegistryChange
}

func (e *mismatchError) Error() string { return e.text }

// RegistryChanges returns, by key, the changes for which locking some packages would fail. It reports
// no fault, and leaves the lock as it is. The packages are as for [Locker.Packages].
func (l Locker) RegistryChanges(
	ctx context.Context, lock *lockfile.File, packages []*plan.Package,
) map[string]RegistryChange {
	changes := map[string]RegistryChange{}
	for _, pkg := range packages {
		if pkg.Registry == nil {
			continue
		}
		_, err := l.updateEntry(ctx, pkg.Trees[0], lock.Get(pkg.Name, ""), new(resolver.Diagnostics))
		var mismatch *mismatchError
		if errors.As(err, &mismatch) && mismatch.change.Diff != "" {
			changes[pkg.Name] = mismatch.change
		}
	}
	return changes
}

// addsBadSpace matches a line of a diff that "git apply --whitespace=fix" would not add as it is.
var addsBadSpace = regexp.MustCompile(`(?m)^\+(.*[ \r]$|([^+].*)?\t$|\t* +\t)`)

// mismatch returns the error for some files that differ, with the cause of each and the remedies.
func (t *moduleTrial) mismatch(names []string) error {
	var ofRelease, ofRegistry []string
	for _, name := range names {
		if _, isRegistrys := t.authorOf(name); isRegistrys && !t.isUnlikeAtSource(name) {
			ofRegistry = append(ofRegistry, name)
		} else {
			ofRelease = append(ofRelease, name)
		}
	}
	diff := t.diff(ofRegistry)
	lines := []string{fmt.Sprintf("the module %s does not have the manifest's sources", t.module)}
	if len(ofRelease) > 0 {
		lines = append(lines, "These files differ, since it is made from another release, or another packing of it:")
		lines = append(lines, fileLines(ofRelease, func(string) string { return "" })...)
		lines = append(lines, "To give CMake the same, pin the module's source in the manifest:",
			"  "+t.module.Origin.URL+" "+cmp.Or(t.module.Origin.Ref, t.module.Origin.Hash))
	}
	if len(ofRegistry) > 0 {
		lines = append(lines, "These files differ, since the registry changes them:")
		lines = append(lines, fileLines(ofRegistry, t.describeAuthor)...)
		if t.pkg.Source.Type == resolver.Git && addsBadSpace.MatchString(diff) {
			lines = append(lines, "git would correct the white space of that change, so first pin an archive in the manifest.")
			diff = ""
		}
		lines = append(lines, "To give CMake that change too, as one of the manifest's patches, run:", "  "+t.copyCommand)
	}
	lines = append(lines, "Or, to accept that the builds differ, add this to the root BUILD file:",
		"  "+waiveDirective(t.pkg, names))
	return &mismatchError{
		text:   strings.Join(lines, "\n  "),
		change: RegistryChange{Description: copyTitle + t.module.String(), Diff: diff},
	}
}

// patchRefusal returns the error for one of the manifest's patches that some files of the module need, and cannot get.
func (t *moduleTrial) patchRefusal(patch plan.Patch, names []string) error {
	lines := []string{fmt.Sprintf("the patch %s cannot be given to the module %s", patch.Name(), t.module)}
	isRegistrys := func(name string) bool {
		_, isChanged := t.authorOf(name)
		return isChanged
	}
	switch i := slices.IndexFunc(names, isRegistrys); {
	case !t.trees.hasOneRoot():
		lines = append(lines, "Its paths start at another root. Pin the module's source, or remove registry=.")
	case i >= 0:
		lines = append(lines, "The registry changes the same file:", "  "+quoteIfNeeded(names[i])+t.describeAuthor(names[i]),
			"Take the patch off the list, and make it again with `lockstep patch` after you have run:", "  "+t.copyCommand)
	default:
		lines = append(lines,
			"An override has only Bazel's own patcher. That needs a patch in git's form, whose hunks fit at their very lines.",
			"Each of its files must be in the module, be UTF-8, and end every line in LF. Refresh or split the patch.")
	}
	lines = append(lines, "Or, if Bazel can do without it, add this to the root BUILD file:",
		"  "+waiveDirective(t.pkg, names))
	return errors.New(strings.Join(lines, "\n  "))
}

// authorOf returns what in the registry has changed one of the manifest's files, and whether anything has.
func (t *moduleTrial) authorOf(name string) (string, bool) {
	inModule, _ := t.trees.toModule(name)
	author, isChanged := t.authors[inModule]
	return author, isChanged
}

func (t *moduleTrial) describeAuthor(name string) string {
	if author, _ := t.authorOf(name); author != fetch.TheOverlay {
		return ": the registry's patch " + author
	}
	return ": the registry's overlay"
}

// fileLines returns an indented line for each of the first few files, with a note after its name.
func fileLines(names []string, note func(name string) string) []string {
	var lines []string
	for _, name := range names[:min(len(names), maxNamedFiles)] {
		lines = append(lines, "  "+quoteIfNeeded(name)+note(name))
	}
	if len(names) > maxNamedFiles {
		lines = append(lines, fmt.Sprintf("  and %d more", len(names)-maxNamedFiles))
	}
	return lines
}

// waiveDirective returns the directive that excuses some files, or a model of it if they are many.
func waiveDirective(pkg *plan.Package, names []string) string {
	directive := "# gazelle:lockstep_package " + quoteIfNeeded(pkg.Name)
	if len(names) > maxNamedFiles {
		return directive + " waive=PATTERN"
	}
	escaper := strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`, "{", `\{`)
	for _, name := range names {
		directive += " waive=" + quoteIfNeeded(escaper.Replace(name))
	}
	return directive
}

func quoteIfNeeded(word string) string {
	if plan.IsPlainPath(word) {
		return word
	}
	return strconv.Quote(word)
}

// diff returns a patch that gives the manifest's tree the module's form of some files.
// It also adds the files that the same patches of the registry add, since the changed ones may include them.
func (t *moduleTrial) diff(names []string) string {
	isCopied := map[string]bool{}
	for _, name := range names {
		author, _ := t.authorOf(name)
		isCopied[author] = author != fetch.TheOverlay
	}
	names = slices.Clone(names)
	for _, inModule := range slices.Sorted(maps.Keys(t.authors)) {
		name, isInside := t.trees.toManifest(inModule)
		isNew := t.trees.module.files[inModule].Kind != "" && t.trees.manifest.files[name].Kind == ""
		if isInside && isNew && isCopied[t.authors[inModule]] && !srctree.IsOnlyForBazel(name) {
			names = append(names, name)
		}
	}
	var text strings.Builder
	for _, name := range names {
		inModule, _ := t.trees.toModule(name)
		after, _ := t.trees.module.read(inModule) // Locking compares the trees again, and so sees any failure.
		before, err := t.trees.manifest.read(name)
		header := "diff --git a/" + name + " b/" + name + "\n"
		oldName := diffName("a/" + name)
		if err != nil {
			header += "new file mode 100644\n"
			oldName = "/dev/null"
		}
		text.WriteString(header + udiff.Unified(oldName, diffName("b/"+name), string(before), string(after)))
	}
	return text.String()
}

// diffName returns a name for the header of a diff, where one with a space must end in a tab.
func diffName(name string) string {
	if strings.Contains(name, " ") {
		return name + "\t"
	}
	return name
}
