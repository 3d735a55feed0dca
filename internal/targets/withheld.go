package targets

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A manifest may have a package that only the project's own code can build, and that another package searches for.
// Such a one is withheld: the search finds nothing, in both builds. That is an error only if the search must succeed.

// An unusableError says that a package asks for the libraries of another, which CMake cannot build.
type unusableError struct {
	asker, needed *plan.Package
	// cause follows the name of the needed package.
	cause string
}

func (e *unusableError) Error() string { return "it needs " + e.explain() }

// explain returns the needed package's name, with the cause and the remedy.
func (e *unusableError) explain() string {
	return fmt.Sprintf(`%s, %s; mend that, or take the system's with "# gazelle:lockstep_package %s system_library=%s"`,
		e.needed.Name, e.cause, e.asker.Name, e.needed.CMakeName)
}

// lacksCMakeBuild returns the error for a package that asks for the libraries of another, which has only sources.
func lacksCMakeBuild(asker, needed *plan.Package) error {
	cause := "which CMake cannot build, since its tree has no " + filepath.Join(needed.SourceSubdir, "CMakeLists.txt")
	return &unusableError{asker: asker, needed: needed, cause: cause + " (source_subdir names another folder)"}
}

// runCMakeWithUsable is runCMake, but starts again without each package that turns out to be unusable.
func (m *maker) runCMakeWithUsable(b *cmakeBuild, pkg *plan.Package) error {
	for {
		err := m.runCMake(b, pkg)
		var unusable *unusableError
		if errors.As(err, &unusable) && !slices.Contains(b.request.Withheld, unusable.needed.Repo) {
			m.withheld[pkg] = append(m.withheld[pkg], unusable)
			continue
		}
		if !errors.As(err, new(*probe.ConfigureError)) {
			return err
		}
		for _, withheld := range m.withheld[pkg] {
			// The advice for what is only installed would not fit a package that the manifest has.
			if strings.Contains(strings.ToLower(err.Error()), strings.ToLower(withheld.needed.CMakeName)) {
				return withheld
			}
		}
		return err
	}
}
