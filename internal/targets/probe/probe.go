// Package probe configures a package with CMake, and finds out how each of its
// libraries is compiled and used.
//
// CMake's File API says only how a target is compiled. So a wrapper project adds the package, and for
// each library a probe: an empty program that links just that library, and whose flags show how it is used.
//
// The wrapper adds the package with the same deps.cmake as the user's project, which alone decides how a package is
// configured. Only the trees come another way: CMake asks for each, and waits until it is there.
package probe

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// InstallPrefix is fixed, so that the result is the same for everyone.
const InstallPrefix = "/usr/local"

// These are the build types for which a package is configured.
const (
	Release = "Release"
	Debug   = "Debug"
)

// A Package is a copy of a patched tree, which the configure step may change.
type Package struct {
	// Key is the manifest's.
	Key, Repo string
	// Dir is the tree's root, which is what [Request.TreeDir] returns.
	Dir string
	// CMakeDir holds its CMakeLists.txt. If it has none, IncludeDir holds its headers, or is "" too.
	CMakeDir, IncludeDir string
}

// A Request says what to configure.
type Request struct {
	// Scratch is an empty folder.
	Scratch string
	// Plan has every package that may be asked for.
	Plan *plan.Plan
	// Packages ends with the one of interest. Run puts those that it asks for in front. With none, Run configures
	// only the toolchain.
	Packages []Package
	// Provide copies the tree with that repository's name to TreeDir, by a rename. onlyFiles
	// is true if the package that asks may have a use for a tree that CMake cannot build.
	Provide func(repo string, onlyFiles bool) (Package, error)
	// Withheld are the repositories of the plan's packages that no search finds.
	Withheld []string
	// Toolchain is a CMake toolchain file, or "".
	Toolchain string
	// BuildType is Release or Debug.
	BuildType string
}

// TreeDir returns the folder in which CMake expects the tree of a package, given its repository.
func (r *Request) TreeDir(repo string) string { return filepath.Join(r.Scratch, "source", repo) }

// subject returns the package of interest.
func (r *Request) subject() Package {
	if len(r.Packages) == 0 {
		return Package{}
	}
	return r.Packages[len(r.Packages)-1]
}

func (r *Request) wrapperDir() string { return filepath.Join(r.Scratch, "wrapper") }

func (r *Request) buildDir() string { return filepath.Join(r.Scratch, "build") }

// Run configures the package below a wrapper project. That runs its CMake code, and that of the packages that it asks
// for, which may change their trees.
func (r *Request) Run(ctx context.Context) (*Survey, error) {
	if err := r.writeWrapper(r.wrapperDir()); err != nil {
		return nil, err
	}
	model, err := r.configure(ctx, r.wrapperDir(), r.buildDir())
	if command.Failed(err) {
		return nil, r.explainFailure(err.Error())
	}
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(r.buildDir(), "lockstep-survey"))
	if err != nil {
		return nil, err
	}
	if id := model.Compilers["CXX"].ID; id != "GNU" && !strings.Contains(id, "Clang") && !strings.Contains(id, "LLVM") {
		return nil, errors.New("only builds for GCC and Clang can be translated; use build_file= for this platform")
	}
	return parseSurvey(string(text), model, r.buildDir())
}

// TopLevelInstalls returns what the package installs when it is the top
// project, since some install nothing below another. After a failure it returns none.
func (r *Request) TopLevelInstalls(ctx context.Context) []Install {
	// What the package asks for only now is no part of the first result.
	top := *r
	top.Packages = slices.Clone(r.Packages)
	model, err := top.configure(ctx, r.subject().CMakeDir, filepath.Join(r.Scratch, "top"),
		"-DBUILD_TESTING=OFF", "-DCMAKE_PROJECT_INCLUDE="+filepath.Join(r.wrapperDir(), "top.cmake"),
		// These are for the package's first line, which comes before the file above.
		"-DCMAKE_POLICY_VERSION_MINIMUM=3.5", "-DCMAKE_POLICY_DEFAULT_CMP0077=NEW", "-DCMAKE_POLICY_DEFAULT_CMP0126=NEW")
	if err != nil {
		return nil
	}
	return model.Installs
}

// configure runs CMake, with more arguments after the usual ones, and returns what its File API says.
func (r *Request) configure(ctx context.Context, source, build string, more ...string) (*Model, error) {
	if err := workspace.Disk(build).Write(queryFiles); err != nil {
		return nil, err
	}
	args := []string{
		"cmake", "-S", source, "-B", build,
		"-Wno-dev", "-Wno-deprecated", "--no-warn-unused-cli", "--log-level=ERROR",
		"-DCMAKE_BUILD_TYPE=" + r.BuildType, "-DCMAKE_CONFIGURATION_TYPES=" + r.BuildType,
		"-DCMAKE_INSTALL_PREFIX=" + InstallPrefix,
		"-DLOCKSTEP_FORCE_BUNDLED=ON", "-DLOCKSTEP_TREES=" + r.TreeDir(""),
		"-DLOCKSTEP_WITHHELD=" + strings.Join(r.Withheld, ";"),
		// Nothing of this run may outlast it in the user's package registry.
		"-DCMAKE_EXPORT_NO_PACKAGE_REGISTRY=ON",
	}
	if r.Toolchain != "" {
		args = append(args, "--toolchain", r.Toolchain)
	}
	if err := r.serveTrees(ctx, append(args, more...)); err != nil {
		return nil, err
	}
	return readFileAPI(build)
}

// serveTrees runs a configure step, and provides each tree that trees.cmake asks for.
func (r *Request) serveTrees(ctx context.Context, args []string) error {
	return r.command(args).Scan(ctx, '\n', func(line string) error {
		_, wanted, isRequest := strings.Cut(line, "lockstep-wants ")
		use, repo, _ := strings.Cut(strings.TrimSpace(wanted), " ")
		if !isRequest || r.Provide == nil {
			return nil
		}
		// CMake asks again for as long as it waits.
		p, err := r.Provide(repo, use == "files")
		if err == nil && !slices.Contains(r.Packages, p) {
			r.Packages = slices.Insert(r.Packages, 0, p)
		}
		return err
	})
}

// Build builds some targets in the folder that Run has configured.
func (r *Request) Build(ctx context.Context, s *Survey, targets []string) error {
	args := []string{"cmake", "--build", s.BuildDir, "--parallel", strconv.Itoa(runtime.GOMAXPROCS(0)), "--target"}
	_, err := r.command(append(args, targets...)).Run(ctx)
	return err
}

// Reconfigure configures the folder of Run again with more cache variables, each NAME=VALUE. It is
// quick, since the cache has the results of the package's checks. The folder's files may change.
func (r *Request) Reconfigure(ctx context.Context, s *Survey, variables ...string) (*Model, error) {
	args := []string{"cmake", s.BuildDir}
	for _, variable := range variables {
		args = append(args, "-D"+variable)
	}
	if err := r.serveTrees(ctx, args); err != nil {
		return nil, err
	}
	return readFileAPI(s.BuildDir)
}

// command returns a command line of CMake's, with an environment that is the same for everyone.
func (r *Request) command(args []string) command.Command {
	env := []string{
		// The user's flags are for the user's own builds, and Bazel has flags of its own for them.
		"CFLAGS=", "CXXFLAGS=", "ASMFLAGS=", "LDFLAGS=",
		"NO_COLOR=1", "CLICOLOR_FORCE=0",
		// deps.cmake sets these two while a package is configured. Here they hold for its build steps too.
		"SOURCE_DATE_EPOCH=0",
		"GIT_CEILING_DIRECTORIES=" + filepath.Dir(r.Scratch),
		"GIT_TRACE=" + r.gitTrace(),
	}
	// A compiler that a signal stops may leave its temporary files, which then go with the scratch folder.
	env = append(env, "TMPDIR="+r.Scratch)
	return command.Command{Dir: r.Scratch, Args: args, Env: env}
}
