// Package probe configures a package with CMake, and finds out how each of its
// libraries is compiled and used.
package probe

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
)

// Prefix is the install prefix, which is fixed so that it is the same for everyone.
const Prefix = "/usr/local"

// A Package is a copy of a patched tree, which the configure step may change.
type Package struct {
	Repo, Version string
	// Dir is the tree's root. CMakeDir holds its CMakeLists.txt, or is "" if it has only headers.
	Dir, CMakeDir string
	Options       []string

	// Main and Includes stand for the package when another asks for it.
	Main     string
	Includes []string
	// OfferAs holds the name spaces of targets that others link without asking first.
	OfferAs []string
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
}

// A Wanted error names a package that the configure step asked for, and did not get.
type Wanted struct {
	Name string
	// Unasked reports that it linked a target in that name space, with no find_package.
	Unasked bool
	// Cause is CMake's own error.
	Cause error
}

func (w *Wanted) Error() string { return w.Cause.Error() }

var unknownTarget = regexp.MustCompile(`(?s)(?:links to|contains):?\s+(?:target\s+)?"?([\w.+-]+)::[\w.+:-]+"?\s+but the target was not\s+found`)

// Run configures the packages below a wrapper project.
func (r Request) Run(ctx context.Context) (*Survey, error) {
	wrapper, build := filepath.Join(r.Scratch, "wrapper"), filepath.Join(r.Scratch, "build")
	if err := r.writeWrapper(wrapper); err != nil {
		return nil, err
	}
	model, err := r.configure(ctx, wrapper, build, "-DCMAKE_PROJECT_TOP_LEVEL_INCLUDES="+filepath.Join(wrapper, "provider.cmake"))
	if command.Failed(err) {
		log := err.Error()
		log = log[max(0, strings.Index(log, "CMake Error")):]
		cause := fmt.Errorf("CMake cannot configure the package; an option may turn off what fails:%s", command.Indent(errors.New(log)))
		if name, err := os.ReadFile(filepath.Join(build, "lockstep-wanted")); err == nil {
			return nil, &Wanted{string(name), false, fmt.Errorf("its CMake build fetches %s; add that to the manifest, or turn it off with an option", name)}
		} else if match := unknownTarget.FindStringSubmatch(cause.Error()); match != nil {
			return nil, &Wanted{match[1], true, cause}
		}
		return nil, cause
	} else if err != nil {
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

func (r Request) configure(ctx context.Context, source, build string, more ...string) (*Model, error) {
	if err := QueryFileAPI(build); err != nil {
		return nil, err
	}
	args := []string{
		"cmake", "-S", source, "-B", build, "-Wno-dev", "-Wno-deprecated", "--no-warn-unused-cli", "--log-level=ERROR",
		// A type with no flags of its own. With none at all, many packages would pick Release.
		"-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CONFIGURATION_TYPES=None",
		"-DCMAKE_INSTALL_PREFIX=" + Prefix, "-DCMAKE_POLICY_VERSION_MINIMUM=3.5",
		"-DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON", "-DFETCHCONTENT_FULLY_DISCONNECTED=ON",
	}
	if r.Toolchain != "" {
		args = append(args, "--toolchain", r.Toolchain)
	}
	// The user's flags and repository must not reach the result.
	env := []string{"CFLAGS=", "CXXFLAGS=", "ASMFLAGS=", "LDFLAGS=", "SOURCE_DATE_EPOCH=0", "GIT_CEILING_DIRECTORIES=" + filepath.Dir(r.Scratch)}
	if _, err := (command.Command{Dir: r.Scratch, Args: append(args, more...), Env: env}).Run(ctx); err != nil {
		return nil, err
	}
	return ReadFileAPI(build)
}
