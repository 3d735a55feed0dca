package compare

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	guarded "github.com/lockstep-build/lockstep/internal/workspace/output"
)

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
	scratch, remove, err := guarded.TempDir(s.ctx, "", "lockstep-")
	if err != nil {
		return nil, err
	}
	defer remove()
	file := filepath.Join(scratch, name)
	if err := os.WriteFile(file, []byte(text), 0o666); err != nil {
		return nil, err
	}
	args := slices.Concat([]string{"bazel", "--output_base=" + s.OutputBase, name}, flags, []string{
		"--keep_going", "--noshow_progress", "--color=no", "--curses=no", fileFlag + "=" + file,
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
		`(let users = same_pkg_direct_rdeps(%s) in `+
		`kind("^(cc|objc)_", $users + same_pkg_direct_rdeps(kind("^filegroup rule", $users))))`,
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
// It leaves the links such as bazel-bin as they are.
func (s *bazelSession) makeInputs(labels []string) error {
	flags := append(s.buildFlags(),
		"--output_groups=compilation_prerequisites_INTERNAL_", "--experimental_convenience_symlinks=ignore",
		// These undo what the user's rc files may say.
		"--build_tag_filters=", "--nobuild_tests_only", "--norun_validations", "--remote_download_outputs=toplevel")
	_, err := s.run("build", "--target_pattern_file", strings.Join(labels, "\n"), flags...)
	return err
}

// lastExecRoot returns the execution root of the last build. Bzlmod and WORKSPACE may each have left one.
func (s *bazelSession) lastExecRoot() string {
	parent := filepath.Join(s.OutputBase, "execroot")
	dirs, _ := os.ReadDir(parent) // without it, each generated file is reported as missing
	name := "_main"
	var newest time.Time
	for _, dir := range dirs {
		// Each build writes this file.
		info, err := os.Stat(filepath.Join(parent, dir.Name(), "bazel-out", "volatile-status.txt"))
		if err == nil && info.ModTime().After(newest) {
			newest = info.ModTime()
			name = dir.Name()
		}
	}
	return filepath.Join(parent, name)
}
