package targets

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// Bazel runs none of a package's build steps. So they are run here, and their output is kept as configured files are.

// runBuildSteps makes the files that the libraries need and that exist only at build time.
// It returns the reason for each library whose steps fail.
func (m *maker) runBuildSteps(b *cmakeBuild, pkg *plan.Package) (map[*probe.Library]error, error) {
	outcomes := map[string]error{}
	build := func(target string) error {
		if _, done := outcomes[target]; !done {
			m.Fetcher.Display.Printf("%s: building %s, which may make files that Bazel needs", pkg.Name, target)
			outcomes[target] = b.request.Build(m.ctx, b.survey, []string{target})
		}
		if err := outcomes[target]; command.Failed(err) {
			return fmt.Errorf("the build of %s, which may make its files, fails: %s", target, firstError(err))
		}
		return outcomes[target]
	}
	failures := map[*probe.Library]error{}
	for _, library := range b.libraries {
		if err := b.runStepsOf(library, pkg.Settings.SkipTargets, build); err != nil {
			failures[library] = err
		}
	}
	return failures, m.ctx.Err()
}

// runStepsOf has build make what one library needs. It builds the library itself only if nothing less will do.
func (b *cmakeBuild) runStepsOf(library *probe.Library, skipped []string, build func(target string) error) error {
	var steps []string
	for _, dependency := range slices.Concat(library.Own.Dependencies, library.Probe.Dependencies) {
		name, _, _ := strings.Cut(dependency.ID, "::")
		if target := b.survey.Targets[name]; target != nil && !strings.HasSuffix(target.Type, "_LIBRARY") {
			steps = append(steps, name)
		}
	}
	// The outputs are looked for first, since one that the tree ships may be out of date.
	outputs := b.commandOutputs(library)
	isShipped := slices.ContainsFunc(outputs, func(file string) bool {
		return isFile(file) && !workspace.IsBelow(b.survey.BuildDir, file)
	})
	for _, step := range without(steps, skipped) {
		if err := b.refuseDownloads(step); err != nil {
			return err
		}
		if err := build(step); err != nil {
			return err
		}
	}
	isMissing := func(file string) bool { return !isFile(file) }
	needsOwnBuild := isShipped || slices.ContainsFunc(outputs, isMissing)
	if !needsOwnBuild && !b.mayCopyHeadersLate(library) {
		return nil
	}
	if left := without(steps, without(steps, skipped)); len(left) > 0 {
		// Building the library would run those too.
		if index := slices.IndexFunc(outputs, isMissing); index >= 0 {
			return fmt.Errorf("%s is made at build time, after %s, which skip_target leaves out", outputs[index], left[0])
		}
		return nil
	}
	if library.Own.Name == "" {
		return errors.New("its users' own builds make one of its sources")
	}
	// A build that is only a guess may fail, as it does when this compiler has a new warning and that is an error.
	if err := build(library.Name); needsOwnBuild {
		return err
	}
	return nil
}

// commandOutputs returns the files that custom commands make for a library.
func (b *cmakeBuild) commandOutputs(library *probe.Library) []string {
	var outputs []string
	for _, source := range slices.Concat(library.Own.Sources, library.Probe.Sources) {
		// CMake lists a custom command as a source, named after its output with ".rule" added.
		output, isCommand := strings.CutSuffix(source.Path, ".rule")
		isMade := source.IsGenerated && !isFile(source.Path) && b.artifactOwner(source.Path) == nil
		if isCommand || isMade {
			outputs = append(outputs, output)
		}
	}
	return outputs
}

// mayCopyHeadersLate reports whether a library gives its users only empty folders of the build folder. The File API
// does not show a PRE_BUILD or POST_BUILD command, and that is the sign of one which copies headers there.
func (b *cmakeBuild) mayCopyHeadersLate(library *probe.Library) bool {
	if library.Own.Name == "" {
		return false
	}
	return slices.ContainsFunc(b.usage(library).includes, func(dir string) bool {
		return workspace.IsBelow(b.survey.BuildDir, dir) && !hasFiles(dir)
	})
}

func hasFiles(dir string) bool {
	entries, _ := os.ReadDir(dir) // a missing folder has none
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return !entry.IsDir() || hasFiles(dir+"/"+entry.Name())
	})
}

// refuseDownloads returns an error if a target is, or needs, one of ExternalProject_Add.
func (b *cmakeBuild) refuseDownloads(name string) error {
	pending := []string{name}
	for i := 0; i < len(pending); i++ {
		target := b.survey.Targets[pending[i]]
		if target == nil {
			continue
		}
		for _, source := range target.Sources {
			if strings.HasSuffix(source.Path, target.Name+"-download.rule") {
				return fmt.Errorf("it needs %s, a build of its own that ExternalProject_Add may download", target.Name)
			}
		}
		for _, dependency := range target.Dependencies {
			if next, _, _ := strings.Cut(dependency.ID, "::"); !slices.Contains(pending, next) {
				pending = append(pending, next)
			}
		}
	}
	return nil
}

// firstError returns the first line of a tool's output that has the word "error", or else its last line.
func firstError(err error) string {
	lines := strings.Split(err.Error(), "\n")
	index := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(strings.ToLower(line), "error") })
	if index < 0 {
		index = len(lines) - 1
	}
	return lines[index]
}
