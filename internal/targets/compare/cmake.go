package compare

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/fetch/store"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// A CMakeBuild is one build type of a configured build folder.
type CMakeBuild struct {
	dir   string
	model *probe.Model
	// cache holds the variables of CMakeCache.txt.
	cache map[string]string
}

// ReadCMake asks CMake how a build folder compiles. It configures the folder again if CMake has not
// yet been asked, its files have changed, or it has failed.
// Of several build types it takes one that fits Bazel's flags.
func ReadCMake(ctx context.Context, dir string, bazelFlags []string, display *store.Display) (*CMakeBuild, error) {
	cache, err := cmaketext.ReadCache(dir)
	if err != nil {
		return nil, err
	}
	if !probe.HasCurrentModels(dir) || cmaketext.CheckFinished(dir) != nil {
		display.Printf("asking CMake for its compile commands")
		if err := configureAgain(ctx, dir, cache); err != nil {
			return nil, err
		}
		if cache, err = cmaketext.ReadCache(dir); err != nil {
			return nil, err
		}
	}
	models, err := probe.ReadModels(dir)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; configure it again", dir, err)
	}
	return &CMakeBuild{dir: dir, model: chooseModel(models, cache, bazelFlags), cache: cache}, nil
}

// configureAgain has CMake write its models. Only the version that made the folder may, since another would redo it.
func configureAgain(ctx context.Context, dir string, cache map[string]string) error {
	if err := probe.AskForModels(dir); err != nil {
		return fmt.Errorf("cannot ask CMake for its compile commands: %w; make the build folder writable", err)
	}
	major := cache["CMAKE_CACHE_MAJOR_VERSION"]
	version := major + "." + cache["CMAKE_CACHE_MINOR_VERSION"]
	// Where several versions are installed, distributions name them like cmake3.
	for _, program := range []string{cache["CMAKE_COMMAND"], "cmake", "cmake" + major} {
		printed, _ := command.Command{Args: []string{program, "--version"}}.Run(ctx)
		if !strings.Contains(printed, " version "+version+".") {
			continue
		}
		_, err := command.Command{Dir: dir, Args: []string{program, "--log-level=ERROR", "."}}.Run(ctx)
		if command.Failed(err) {
			return fmt.Errorf("CMake cannot configure %s again; mend that first:%s", dir, command.Indent(err))
		}
		return err
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("CMake %s made %s, and is not on PATH; "+
		"configure the folder once more, which now writes its compile commands", version, dir))
}

// chooseModel returns the first build type whose mode Bazel's flags ask for, and else the generator's default.
func chooseModel(models []*probe.Model, cache map[string]string, bazelFlags []string) *probe.Model {
	mode := modeIn(bazelFlags)
	for _, fits := range []func(*probe.Model) bool{
		func(m *probe.Model) bool { return modeFor(m.BuildType) == mode },
		func(m *probe.Model) bool { return m.BuildType == cache["CMAKE_DEFAULT_BUILD_TYPE"] },
	} {
		if i := slices.IndexFunc(models, fits); i >= 0 {
			return models[i]
		}
	}
	return models[0]
}
