package targets

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/text/input"
)

// A directive is one #include line.
type directive struct {
	name string
	// quoted is true for "name", and false for <name>.
	quoted bool
}

// includeLine captures the opening delimiter and the name.
var includeLine = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*(?:include|include_next|import)[ \t]*([<"])([^>"\n]+)[>"]`)

func parseDirectives(data []byte) []directive {
	var found []directive
	text, _ := input.Decode(data)
	for _, match := range includeLine.FindAllSubmatch(text, -1) {
		found = append(found, directive{name: string(match[2]), quoted: match[1][0] == '"'})
	}
	return found
}

func (t *tree) directivesOf(file string) []directive {
	found, ok := t.directives[file]
	if !ok {
		text, _ := os.ReadFile(file) // the compiler reports what cannot be read
		found = parseDirectives(text)
		t.directives[file] = found
	}
	return found
}

// scanIncludes returns the package's files that the given ones include from dirs, at any
// depth and under any condition, since Bazel may build with other macros than CMake did.
//
// In the repository, a generated file is no longer beside the unchanged files of its folder.
// So where one includes the other, that folder must be searched too, and is among extraDirs.
func (t *tree) scanIncludes(files, dirs []string) (included, extraDirs []string) {
	pending := slices.Clone(files)
	scanned := map[string]bool{}
	for len(pending) > 0 {
		from := pending[0]
		pending = pending[1:]
		if scanned[from] {
			continue
		}
		scanned[from] = true
		for _, d := range t.directivesOf(from) {
			search := dirs
			if d.quoted {
				search = append([]string{filepath.Dir(from)}, dirs...)
			}
			index := slices.IndexFunc(search, func(dir string) bool { return isFile(filepath.Join(dir, d.name)) })
			if index < 0 {
				continue
			}
			file := filepath.Join(search[index], d.name)
			if !t.owns(file) {
				continue
			}
			if d.quoted && index == 0 && t.isGenerated(from) != t.isGenerated(file) {
				extraDirs = append(extraDirs, search[0])
			}
			included = append(included, file)
			pending = append(pending, file)
		}
	}
	return unique(included), unique(extraDirs)
}

// makeEscapes undoes the escapes of a make rule, and puts each word on a line of its own.
var makeEscapes = strings.NewReplacer("\\\n", "\n", `\ `, " ", `\#`, "#", "$$", "$", " ", "\n")

// prerequisites returns the words of the make rule that a compiler prints.
func prerequisites(rule string) []string {
	return strings.FieldsFunc(makeEscapes.Replace(rule), func(r rune) bool { return r == '\n' || r == '\r' })
}

// preprocess asks the compiler which files some sources include. That covers
// "#include MACRO", and fails for a header that only the build would make.
func (t *translator) preprocess(group probe.CompileGroup, sources []string) ([]string, error) {
	args := []string{t.survey.Compilers[group.Language].Path, "-M", "-MT", "target", "-w"}
	args = append(args, probe.Words(group.CompileCommandFragments)...)
	for _, define := range group.Defines {
		args = append(args, "-D"+define.Define)
	}
	for _, include := range group.Includes {
		args = append(args, "-I"+include.Path)
	}
	found := make([][]string, len(sources))
	var jobs errgroup.Group
	jobs.SetLimit(runtime.GOMAXPROCS(0))
	for i, source := range sources {
		jobs.Go(func() error {
			rule, err := command.Command{Dir: t.tree.build, Args: append(slices.Clone(args), source)}.Run(t.ctx)
			for _, name := range prerequisites(rule) {
				if file := filepath.Clean(name); filepath.IsAbs(file) && file != source {
					found[i] = append(found[i], file)
				}
			}
			return err
		})
	}
	err := jobs.Wait()
	return unique(slices.Concat(found...)), err
}
