// Package probe configures a package with CMake, and finds out how each of its
// libraries is compiled and used.
//
// CMake's File API says only how a target is compiled. So a wrapper project adds the package, and for
// each library a probe: an empty program that links just that library, and whose flags show how it is used.
package probe

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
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
	Repo, Version string
	// Dir is the tree's root. CMakeDir holds its CMakeLists.txt, or is "" if it has only headers.
	Dir, CMakeDir string
	// Options are the manifest's, each "NAME VALUE" or "NAME".
	Options []string

	// Main and Includes are the library and the include folders that another package gets when it asks for this one.
	Main     string
	Includes []string
	// Namespaces are those in which other packages link its targets without asking for it first.
	Namespaces []string
}

// A Request says what to configure.
type Request struct {
	// Scratch is an empty folder.
	Scratch string
	// Packages are added in order. The last is the one of interest.
	Packages []Package
	// Names maps each lower-cased name of each package in the manifest to its repository.
	Names map[string]string
	// Toolchain is a CMake toolchain file, or "".
	Toolchain string
	// BuildType is Release or Debug.
	BuildType string
}

// A MissingPackageError names a package that the configure step needs, and that the request lacks.
type MissingPackageError struct {
	Name string
	// IsNamespace is true if the build linked a target Name::… outright, and false if it asked to find or fetch Name.
	IsNamespace bool
	// Cause is what to tell the user if the package cannot be added.
	Cause error
}

func (e *MissingPackageError) Error() string { return e.Cause.Error() }

// unknownTarget matches CMake's error for a link to a target that does not exist, and captures its namespace.
var unknownTarget = regexp.MustCompile(
	`(?s)(?:links to|contains):?\s+(?:target\s+)?"?([\w.+-]+)::[\w.+:-]+"?\s+but the target was not\s+found`)

// Run configures the packages below a wrapper project. That runs their CMake code, which may change their trees.
// After a *MissingPackageError, the caller may add that package and try again in a new scratch folder.
func (r Request) Run(ctx context.Context) (*Survey, error) {
	wrapper := filepath.Join(r.Scratch, "wrapper")
	build := filepath.Join(r.Scratch, "build")
	if err := r.writeWrapper(wrapper); err != nil {
		return nil, err
	}
	provider := filepath.Join(wrapper, "provider.cmake")
	model, err := r.configure(ctx, wrapper, build, "-DCMAKE_PROJECT_TOP_LEVEL_INCLUDES="+provider)
	if command.Failed(err) {
		return nil, explainFailure(err.Error(), build)
	}
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(build, "lockstep-survey"))
	if err != nil {
		return nil, err
	}
	if id := model.Compilers["CXX"].ID; id != "GNU" && !strings.Contains(id, "Clang") && !strings.Contains(id, "LLVM") {
		return nil, errors.New("only builds for GCC and Clang can be translated; use build_file= for this platform")
	}
	return parseSurvey(string(text), model, build)
}

// explainFailure returns the error for a configure step that failed with a log.
func explainFailure(log, build string) error {
	// provider.cmake writes this file before it stops CMake.
	if name, err := os.ReadFile(filepath.Join(build, "lockstep-wanted")); err == nil {
		cause := fmt.Errorf("its CMake build fetches %s; add that to the manifest, or turn it off with an option", name)
		return &MissingPackageError{Name: string(name), Cause: cause}
	}
	firstError := max(0, strings.Index(log, "CMake Error"))
	cause := fmt.Errorf("CMake cannot configure the package; an option may turn off what fails:%s",
		command.Indent(errors.New(log[firstError:])))
	if match := unknownTarget.FindStringSubmatch(cause.Error()); match != nil {
		return &MissingPackageError{Name: match[1], IsNamespace: true, Cause: cause}
	}
	return cause
}

// TopLevelInstalls returns what the last package installs when it is the top
// project, since some install nothing below another. After a failure it returns none.
func (r Request) TopLevelInstalls(ctx context.Context) []Install {
	p := r.Packages[len(r.Packages)-1]
	args := []string{"-DBUILD_TESTING=OFF"}
	for _, option := range p.Options {
		name, value := splitOption(option)
		args = append(args, "-D"+name+"="+value)
	}
	model, err := r.configure(ctx, p.CMakeDir, filepath.Join(r.Scratch, "top"), args...)
	if err != nil {
		return nil
	}
	return model.Installs
}

// configure runs CMake, with more arguments after the usual ones, and returns what its File API says.
func (r Request) configure(ctx context.Context, source, build string, more ...string) (*Model, error) {
	if err := workspace.Disk(build).Write(queryFiles); err != nil {
		return nil, err
	}
	args := []string{
		"cmake", "-S", source, "-B", build,
		"-Wno-dev", "-Wno-deprecated", "--no-warn-unused-cli", "--log-level=ERROR",
		"-DCMAKE_BUILD_TYPE=" + r.BuildType, "-DCMAKE_CONFIGURATION_TYPES=" + r.BuildType,
		"-DCMAKE_INSTALL_PREFIX=" + InstallPrefix, "-DCMAKE_POLICY_VERSION_MINIMUM=3.5",
		"-DFETCHCONTENT_FULLY_DISCONNECTED=ON",
	}
	if r.Toolchain != "" {
		args = append(args, "--toolchain", r.Toolchain)
	}
	if err := r.cmake(ctx, append(args, more...)); err != nil {
		return nil, err
	}
	return readFileAPI(build)
}

// Build builds some targets in the folder that Run has configured.
func (r Request) Build(ctx context.Context, s *Survey, targets []string) error {
	args := []string{"cmake", "--build", s.BuildDir, "--parallel", strconv.Itoa(runtime.GOMAXPROCS(0)), "--target"}
	return r.cmake(ctx, append(args, targets...))
}

// Reconfigure configures the folder of Run again with more cache variables, each NAME=VALUE. It is
// quick, since the cache has the results of the package's checks. The folder's files may change.
func (r Request) Reconfigure(ctx context.Context, s *Survey, variables ...string) (*Model, error) {
	args := []string{"cmake", s.BuildDir}
	for _, variable := range variables {
		args = append(args, "-D"+variable)
	}
	if err := r.cmake(ctx, args); err != nil {
		return nil, err
	}
	return readFileAPI(s.BuildDir)
}

// cmake runs a command line of CMake's.
func (r Request) cmake(ctx context.Context, args []string) error {
	// The user's flags and repository must not reach the result.
	env := []string{
		"CFLAGS=", "CXXFLAGS=", "ASMFLAGS=", "LDFLAGS=",
		"SOURCE_DATE_EPOCH=0",
		"GIT_CEILING_DIRECTORIES=" + filepath.Dir(r.Scratch),
	}
	_, err := command.Command{Dir: r.Scratch, Args: args, Env: env}.Run(ctx)
	return err
}
