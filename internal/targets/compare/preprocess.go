package compare

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep-build/lockstep/internal/fetch/command"
	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A worker runs the builds' compilers, one at a time.
type worker struct {
	ctx     context.Context
	atlas   *atlas
	speller speller
	// hasSources holds the packages that have a source of their own to compare.
	hasSources map[*Package]bool
	sandbox    *sandbox
	// buffer takes the output of each run, which is often megabytes.
	buffer bytes.Buffer
	// answers is shared by all workers. It maps a question to the function that gives its answer.
	answers *sync.Map
}

// remember returns what answer does, which it calls only for the first worker that asks the question.
func remember[T any](w *worker, question []string, answer func() (T, error)) (T, error) {
	once, _ := w.answers.LoadOrStore(strings.Join(question, "\x00"), sync.OnceValues(answer))
	return once.(func() (T, error))()
}

// anyFile stands for the name of every source file.
const anyFile = "source-file"

// sameFile and sameTime give the macros that tell a path or a time one value in both builds.
var (
	sameFile = []string{`-D__FILE__="` + anyFile + `"`, `-D__BASE_FILE__=__FILE__`, `-D__FILE_NAME__=__FILE__`}
	sameTime = []string{`-D__DATE__="date"`, `-D__TIME__="time"`, `-D__TIMESTAMP__="timestamp"`}
)

// read returns what the compiler sees of a unit. The error says why that cannot be known.
func (w *worker) read(u *unit) (*output, error) {
	if u.action != nil {
		if err := u.action.checkInputs(); err != nil {
			return nil, err
		}
	}
	if file := u.path(u.file); isMissing(file) {
		return nil, notMadeYet(u, file)
	}
	preprocess := w.preprocess
	if u.isMember || u.hasMembers {
		preprocess = w.preprocessOnce
	}
	out, err := preprocess(u)
	return out, u.checkUnmade(out, err)
}

// preprocessOnce is preprocess for the members of a source, which share one run.
func (w *worker) preprocessOnce(u *unit) (*output, error) {
	question := append([]string{"output", u.side.String(), u.name, u.file, u.optimisation}, wordsOf(u.flags)...)
	shared, err := remember(w, question, func() (*output, error) { return w.preprocess(u) })
	if err != nil {
		return nil, err
	}
	own := *shared
	own.unit = u
	return &own, nil
}

func (w *worker) preprocess(u *unit) (*output, error) {
	if u.language == languageAssembly {
		text, err := os.ReadFile(u.path(u.file))
		return parseOutput(string(text), u, w.atlas, false), err
	}
	predefined, err := w.predefined(u, nil)
	if err != nil {
		return nil, err
	}
	args := slices.Concat(wordsOf(u.flags), strings.Fields(u.optimisation), sameTime, []string{"-dD", u.file})
	if !predefined.isClang() {
		// This is faster, and keeps the lines whole on which a system header's macro is expanded.
		args = append(args, "-ftrack-macro-expansion=0")
	}
	text, err := w.run(u, slices.Concat(sameFile, args))
	if err != nil && strings.Contains(err.Error(), anyFile) { // the source has #include __FILE__
		text, err = w.run(u, args)
	}
	if err != nil {
		return nil, err
	}
	return parseOutput(text, u, w.atlas, predefined.isClang()), nil
}

// errorLine matches the first line of a compiler's messages that reports an error.
var errorLine = regexp.MustCompile(`.*\berror\b.*`)

// run runs a unit's compiler as a preprocessor for its language, in the place where its build would.
func (w *worker) run(u *unit, args []string) (string, error) {
	c := command.Command{
		Dir:  u.dir,
		Args: slices.Concat(u.compiler, []string{"-E", "-w", "-x", u.language}, args),
		Env:  []string{"LC_ALL=C"},
	}
	if u.action != nil {
		if err := w.sandbox.prepare(u.action); err != nil {
			return "", err
		}
		c.Dir = w.sandbox.dir
		c.Env = slices.Concat(hiddenFromBazel, u.action.env, c.Env)
	}
	w.buffer.Reset()
	err := c.Stream(w.ctx, &w.buffer)
	if command.Failed(err) {
		err = errors.New(cmp.Or(errorLine.FindString(err.Error()), err.Error()))
	}
	if err != nil {
		return "", fmt.Errorf("%s's command fails: %w", u.side, err)
	}
	return w.buffer.String(), nil
}

// hiddenFromBazel empties the variables that add include folders, since Bazel hands none of them to an action.
var hiddenFromBazel = []string{"CPATH=", "C_INCLUDE_PATH=", "CPLUS_INCLUDE_PATH=", "OBJC_INCLUDE_PATH="}

// A macroSet holds the values of the macros that a compiler defines itself.
type macroSet map[string]string

// predefined returns the macros that a unit's compiler defines for its language, with some flags.
func (w *worker) predefined(u *unit, flags []probe.Flag) (macroSet, error) {
	plain := *u
	if u.isAssembly() {
		plain.language = languageC
	}
	args := append(wordsOf(flags), "-dM", "-")
	question := slices.Concat([]string{"macros", u.side.String(), plain.language}, u.compiler, args)
	return remember(w, question, func() (macroSet, error) {
		text, err := w.run(&plain, args)
		macros := macroSet{}
		for definition := range strings.Lines(text) {
			name, value, _ := strings.Cut(strings.TrimPrefix(strings.TrimSpace(definition), "#define "), " ")
			macros[name] = value
		}
		if err == nil && macros["__GNUC__"] == "" && !macros.isClang() {
			err = fmt.Errorf("%s's compiler, %s, is neither GCC nor Clang", u.side, u.compiler[0])
		}
		return macros, err
	})
}

func (m macroSet) isClang() bool { return m["__clang__"] != "" }

// compilerName returns a name such as "GCC 12.2".
func (m macroSet) compilerName() string {
	if m.isClang() {
		return "Clang " + m["__clang_major__"] + "." + m["__clang_minor__"]
	}
	return "GCC " + m["__GNUC__"] + "." + m["__GNUC_MINOR__"]
}
