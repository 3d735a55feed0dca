package targets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// chooseMain sets b.libraries. Then it sets b.main to the library that main_target names, or else to the likeliest.
func (m *maker) chooseMain(b *cmakeBuild, pkg *plan.Package) error {
	var names []string
	for _, library := range b.survey.Libraries {
		if library.Repo == pkg.Repo && !slices.Contains(pkg.Settings.SkipTargets, library.Name) {
			b.libraries = append(b.libraries, library)
			names = append(names, library.Name)
		}
	}
	switch chosen := pkg.Settings.MainTarget; {
	case len(names) == 0:
		return errors.New("its CMake build defines no library; check source_subdir and the options")
	case chosen == "":
		b.main = b.likeliestMain(pkg)
		if len(names) > 1 && !isNamedAfter(b.main.Name, pkg) {
			m.Fetcher.Display.Printf("%s: @%s stands for %s; main_target= chooses another library",
				pkg.Name, pkg.Repo, b.main.Name)
		}
	case !slices.Contains(names, chosen):
		return fmt.Errorf("main_target names no library; use one of %s", strings.Join(names, ", "))
	case chosen != pkg.Repo && slices.Contains(names, pkg.Repo):
		return fmt.Errorf("@%s must stand for the library of that name; remove main_target, or %s",
			pkg.Repo, plan.RenameRemedy(pkg.Name))
	default:
		b.main = b.libraries[slices.Index(names, chosen)]
	}
	return nil
}

// likeliestMain guesses which of a package's libraries its users mean. Of equals, it takes the first.
func (b *cmakeBuild) likeliestMain(pkg *plan.Package) *probe.Library {
	users := map[*probe.Library]int{}
	for _, library := range b.libraries {
		for _, used := range b.usage(library).uses {
			users[used]++
		}
	}
	return slices.MinFunc(b.libraries, func(x, y *probe.Library) int {
		return cmp.Or(
			trueFirst(x.Name == pkg.Repo, y.Name == pkg.Repo),
			trueFirst(isNamedAfter(x.Name, pkg), isNamedAfter(y.Name, pkg)),
			trueFirst(x.Type == "STATIC" || x.Type == "SHARED", y.Type == "STATIC" || y.Type == "SHARED"),
			users[y]-users[x],
			trueFirst(x.Type == "STATIC", y.Type == "STATIC"),
		)
	})
}

// trueFirst is a comparison that sorts true before false.
func trueFirst(x, y bool) int {
	switch {
	case x == y:
		return 0
	case x:
		return -1
	}
	return 1
}

func isNamedAfter(library string, pkg *plan.Package) bool {
	return resemblesAny(library, pkg.Name, pkg.CMakeName, pkg.Repo)
}

// resemblesAny reports whether a library's name has the same stem as one of the names.
func resemblesAny(library string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return plan.NameStem(name) == plan.NameStem(library) })
}
