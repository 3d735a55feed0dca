package compare

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
)

// A Bazel says how to run Bazel for a project.
type Bazel struct {
	// Root is the project's, and OutputBase that of its last build.
	Root, OutputBase string
	// Flags are the user's, as for "bazel build".
	Flags []string
	// Major is Bazel's version, such as 8.
	Major int
	// Offline keeps Bazel from fetching.
	Offline bool
}

// modeFor returns Bazel's compilation mode for a build type of CMake's.
func modeFor(buildType string) string {
	switch strings.ToLower(buildType) {
	case "release", "relwithdebinfo", "minsizerel":
		return "opt"
	case "debug":
		return "dbg"
	}
	return "fastbuild"
}

var modeFlag = regexp.MustCompile(`(?:^| )(?:-c|--compilation_mode)[ =](\w+)`)

// modeIn returns the compilation mode that some flags ask for, or "".
func modeIn(flags []string) string {
	matches := modeFlag.FindAllStringSubmatch(strings.Join(flags, " "), -1)
	if matches == nil {
		return ""
	}
	return matches[len(matches)-1][1]
}

// A bazelSession runs the commands of one analysis, all with the same flags, so that Bazel analyses once.
type bazelSession struct {
	Bazel
	ctx context.Context
	// errors holds the errors that Bazel has printed and gone on from.
	errors []string
}

// run runs a command that goes on after errors, and returns its output. The text of its queries or targets
// may be too long for a command line, so it goes in a file that fileFlag names.
func (s *bazelSession) run(name, fileFlag, text string, flags ...string) ([]byte, error) {
	file, err := os.CreateTemp("", "lockstep-"+name)
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	args := slices.Concat([]string{"bazel", "--output_base=" + s.OutputBase, name}, flags, []string{
		"--keep_going", "--noshow_progress", "--color=no", "--curses=no", fileFlag + "=" + file.Name(),
	})
	if s.Offline {
		args = append(args, "--nofetch")
	}
	var stdout bytes.Buffer
	err = command.Command{Dir: s.Root, Args: args}.Stream(s.ctx, &stdout)
	var failure *command.Failure
	if !errors.As(err, &failure) {
		return stdout.Bytes(), err
	}
	// If only some targets have failed, "query" exits with 3, and the others with 1.
	hasResult := stdout.Len() > 0 || name == "build"
	isPartial := failure.Status == 1 && hasResult
	if failure.Status != 3 && !isPartial {
		return nil, fmt.Errorf("`bazel %s` fails:%s", name, command.Indent(err))
	}
	s.errors = append(s.errors, bazelError.FindAllString(failure.Output, -1)...)
	return stdout.Bytes(), nil
}

// bazelError matches the first line of each of Bazel's errors.
var bazelError = regexp.MustCompile(`(?m)^ERROR: .*`)

// analyse runs a query that needs the build's flags.
func (s *bazelSession) analyse(name, query string, flags ...string) ([]byte, error) {
	return s.run(name, "--query_file", query, slices.Concat(s.buildFlags(), flags, []string{"--consistent_labels"})...)
}

func (s *bazelSession) buildFlags() []string {
	return append(slices.Clone(s.Flags), "--skip_incompatible_explicit_targets")
}

// repositoryFlag matches the flags that decide which repositories there are. "bazel query" takes few others.
var repositoryFlag = regexp.MustCompile(`^--(no)?(experimental_|incompatible_)?(` +
	`enable_bzlmod|enable_workspace|registry|lockfile_mode|ignore_dev_dependency|allow_yanked_versions|` +
	`override_module|override_repository|inject_repository|autoload_externally|use_plus_in_repo_names|` +
	`repo_env|repository_cache|repo_contents_cache|distdir|vendor_dir|downloader_config|credential_helper|` +
	`fetch|deleted_packages|cc_implementation_deps)(=|$)`)

// queryFlags returns those of the user's flags that "bazel query" needs, with any values that follow them.
func (s *bazelSession) queryFlags() []string {
	var flags []string
	keeps := false
	for _, word := range s.Flags {
		if strings.HasPrefix(word, "-") {
			keeps = repositoryFlag.MatchString(word)
		}
		if keeps {
			flags = append(flags, word)
		}
	}
	return flags
}

// findRoots returns the labels of the packages' libraries, and of the rules that compile some of the project's sources.
// It only loads, so the tests and tools of a package, which may need much else, are never analysed.
func (s *bazelSession) findRoots(repos, sources []string) ([]string, error) {
	var patterns, mains []string
	for _, repo := range repos {
		patterns = append(patterns, "@"+repo+"//...")
		mains = append(mains, "@"+repo+"//:all")
	}
	query := fmt.Sprintf(`kind("^(cc|objc)_library rule", %s) + filter(":(%s)$", kind("^alias rule", %s)) + `+
		`kind("^(cc|objc)_", same_pkg_direct_rdeps(%s))`,
		setOf(patterns), strings.ReplaceAll(strings.Join(repos, "|"), ".", "[.]"), setOf(mains), setOf(sources))
	out, err := s.run("query", "--query_file", query, append(s.queryFlags(), "--consistent_labels", "--output=label")...)
	return canonicalAll(strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' || r == '\r' })), err
}

// setOf returns the query for some labels or files. The language cannot quote a word that has both kinds of quote.
func setOf(words []string) string {
	var quoted []string
	for _, word := range words {
		switch {
		case !strings.Contains(word, `"`):
			quoted = append(quoted, `"`+word+`"`)
		case !strings.Contains(word, "'"):
			quoted = append(quoted, "'"+word+"'")
		}
	}
	return "set(" + strings.Join(quoted, " ") + ")"
}

// makeInputs builds the generated headers and sources of some rules, and compiles none of their own sources.
// It leaves the links such as bazel-bin as they are. It returns the folder that holds bazel-out.
func (s *bazelSession) makeInputs(labels []string) (string, error) {
	flags := append(s.buildFlags(), "--output_groups=compilation_prerequisites_INTERNAL_",
		"--experimental_convenience_symlinks=ignore", "--norun_validations", "--remote_download_outputs=toplevel")
	if _, err := s.run("build", "--target_pattern_file", strings.Join(labels, "\n"), flags...); err != nil {
		return "", err
	}
	// The folder has the workspace's name. A build removes those of other names.
	dirs, _ := os.ReadDir(filepath.Join(s.OutputBase, "execroot"))
	name := "_main"
	var newest int64
	for _, dir := range dirs {
		// Each build writes this file.
		status := filepath.Join(s.OutputBase, "execroot", dir.Name(), "bazel-out", "volatile-status.txt")
		if info, err := os.Stat(status); err == nil && info.ModTime().UnixNano() > newest {
			newest = info.ModTime().UnixNano()
			name = dir.Name()
		}
	}
	return filepath.Join(s.OutputBase, "execroot", name), nil
}

// A BazelBuild is how Bazel compiles the packages, and those sources of the project that CMake compiles too.
type BazelBuild struct {
	mode    string
	root    *execRoot
	rules   ruleGraph
	actions []*action
	// errors are what Bazel has said of the targets that it cannot load, analyse or build.
	errors []string
	// failed are the labels of the project's rules that it cannot analyse.
	failed []string
}

// Analyse asks Bazel how it compiles the packages that CMake uses, in the mode that fits CMake's
// build type, and has it make the files that those commands read. Bazel fetches what it lacks for that.
func (b Bazel) Analyse(ctx context.Context, packages []*Package, cmake *CMakeBuild) (*BazelBuild, error) {
	build := &BazelBuild{
		mode: cmp.Or(modeIn(b.Flags), modeFor(cmake.model.BuildType)),
		root: &execRoot{project: b.Root, external: filepath.Join(b.OutputBase, "external")},
	}
	s := &bazelSession{Bazel: b, ctx: ctx}
	s.Flags = append([]string{"--compilation_mode=" + build.mode}, b.Flags...)
	var repos []string
	for _, pkg := range packages {
		if pkg.CMakeDir != "" {
			repos = append(repos, pkg.repos()...)
		}
	}
	roots, err := s.findRoots(repos, cmake.projectSources(b.Root, newAtlas(b.Root, packages, cmake)))
	if err == nil && len(roots) > 0 {
		err = s.fill(build, roots)
	}
	build.errors = s.errors
	build.failed = slices.DeleteFunc(roots, func(label string) bool {
		repo, _ := splitLabel(label)
		return repo != "" || build.rules[label] != nil
	})
	return build, err
}

// fill gives a build the rules and the actions of some targets.
func (s *bazelSession) fill(build *BazelBuild, roots []string) (err error) {
	if build.rules, err = s.readRules(roots); err != nil {
		return err
	}
	if build.actions, err = s.readActions(roots, build.root); err != nil {
		return err
	}
	var labels []string
	for _, a := range build.actions {
		labels = append(labels, build.rules.headerSources(a.label)...)
	}
	slices.Sort(labels)
	labels = slices.Compact(labels)
	if s.Major < 9 && len(labels) > 0 {
		if err := s.addHeaders(build, labels); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(build.actions, (*action).hasGeneratedInput) {
		build.root.outputs, err = s.makeInputs(labels)
	}
	return err
}

// maxErrors is how many of Bazel's errors are shown for one package.
const maxErrors = 3

// errorsOf returns the first errors that name a package's repository.
func (b *BazelBuild) errorsOf(pkg *Package) string {
	namesRepository := func(text string) bool {
		return slices.ContainsFunc(pkg.BazelDirs, func(dir string) bool {
			return strings.Contains(text, "@"+filepath.Base(dir)+"//") || strings.Contains(text, dir+"/")
		})
	}
	var errors []string
	for _, text := range b.errors {
		isOfProject := strings.HasPrefix(text, "ERROR: "+b.root.project+"/") && !strings.Contains(text, b.root.external)
		if namesRepository(text) && !isOfProject && !slices.Contains(errors, text) {
			errors = append(errors, text)
		}
	}
	return strings.Join(errors[:min(len(errors), maxErrors)], "\n")
}
