package targets

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A reading is what the compiler says of one source: the files that it includes, or why it cannot be preprocessed.
// That covers "#include MACRO", and fails for a header that nothing has made.
type reading struct {
	files []string
	err   error
}

// A compiledSource is a source of one library. Another library may compile it with other flags.
type compiledSource struct {
	library *probe.Library
	path    string
}

// compiledTarget returns the target that compiles a library's sources.
func compiledTarget(library *probe.Library) *probe.Target {
	if library.Type == "INTERFACE" {
		return library.Probe // its INTERFACE_SOURCES are compiled by whoever links it
	}
	return library.Own
}

// sourcesOf returns the sources of a compile group, less the one that precompiles its headers.
func sourcesOf(library *probe.Library, group probe.CompileGroup) []string {
	var sources []string
	for _, index := range group.SourceIndexes {
		source := compiledTarget(library).Sources[index].Path
		if !strings.HasPrefix(filepath.Base(source), precompiledHeader) {
			sources = append(sources, source)
		}
	}
	return sources
}

// preprocess returns the reading of each of the package's own sources.
func (b *cmakeBuild) preprocess(ctx context.Context, t *tree) map[compiledSource]reading {
	readings := map[compiledSource]reading{}
	var mutex sync.Mutex
	var jobs errgroup.Group
	jobs.SetLimit(runtime.GOMAXPROCS(0))
	for _, library := range b.libraries {
		for _, group := range compiledTarget(library).CompileGroups {
			args := []string{b.survey.Compilers[group.Language].Path, "-M", "-MT", "target", "-w"}
			for _, f := range flagsOf(group) {
				args = append(args, f.Words()...)
			}
			for _, source := range t.owned(sourcesOf(library, group)) {
				jobs.Go(func() error {
					rule, err := command.Command{Dir: t.build, Args: append(slices.Clone(args), source)}.Run(ctx)
					mutex.Lock()
					defer mutex.Unlock()
					readings[compiledSource{library, source}] = reading{includedFiles(rule, source), err}
					return nil
				})
			}
		}
	}
	_ = jobs.Wait() // each reading has its own error
	return readings
}

// includedFiles returns the files in a compiler's make rule, less the source itself.
func includedFiles(rule, source string) []string {
	var files []string
	for _, name := range prerequisites(rule) {
		if file := filepath.Clean(name); filepath.IsAbs(file) && file != source {
			files = append(files, file)
		}
	}
	return files
}

// makeEscapes undoes the escapes of a make rule, and puts each word on a line of its own.
var makeEscapes = strings.NewReplacer("\\\n", "\n", `\ `, " ", `\#`, "#", "$$", "$", " ", "\n")

// prerequisites returns the words of the make rule that a compiler prints.
func prerequisites(rule string) []string {
	return strings.FieldsFunc(makeEscapes.Replace(rule), func(r rune) bool { return r == '\n' || r == '\r' })
}
