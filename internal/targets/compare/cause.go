package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A cause is why two units differ. Differences with equal causes are one finding.
type cause struct {
	kind Kind
	text string
	// define and flags are what a waiver may name.
	define string
	flags  settings.FlagGroup
	// given holds the flags that differ, for each side. If they are not known, advice may say what to do.
	given  [2]wordList
	advice string
}

// An explainer finds the likely causes of the differences between two outputs.
//
// It starts from the macros on a line and in the conditions around it. From each that the builds define
// differently it goes on to the conditions around the definitions, until it comes to a flag or to a swap.
type explainer struct {
	worker  *worker
	outputs [2]*output
	// pkg is the package from which files are named.
	pkg   *Package
	swaps []swap
	// definitions holds each side's #define and #undef lines, by macro.
	definitions [2]map[string][]line
	// lineNumbers holds the lines of each file that a side has anything from, under every base name that it reads.
	lineNumbers [2]map[string][]int
	// entered holds the results of enteredBy, by the files' paths.
	entered [2]map[string]map[*condition]bool
	// compilers names the two compilers.
	compilers [2]string
	// traces holds the results of trace, by its first names.
	traces map[string]trail
}

// A trail is where a search for a cause has led.
type trail struct {
	cause cause
	// through is the first package that defines one of the macros on the way differently in the two builds, or nil.
	through *Package
}

func (w *worker) newExplainer(outputs [2]*output, swaps []swap) *explainer {
	e := &explainer{worker: w, outputs: outputs, swaps: swaps, traces: map[string]trail{}}
	e.pkg = outputs[cmakeSide].unit.owner()
	for s, out := range outputs {
		e.definitions[s] = map[string][]line{}
		for _, definition := range out.definitions {
			name := definedName(definition)
			e.definitions[s][name] = append(e.definitions[s][name], definition)
		}
		e.lineNumbers[s] = out.lineNumbers()
		e.entered[s] = map[string]map[*condition]bool{}
		macros, _ := w.predefined(out.unit, nil) // any fault has stopped the comparison already
		e.compilers[s] = macros.compilerName()
	}
	return e
}

// lineNumbers returns the numbers of the lines that have code, a definition or an #include, by base name.
// Every file that was read has the number 0.
func (out *output) lineNumbers() map[string][]int {
	numbers := map[string][]int{}
	for _, l := range slices.Concat(out.code, out.definitions) {
		numbers[l.in.base()] = append(numbers[l.in.base()], l.number)
	}
	for _, in := range out.inclusions {
		numbers[in.base()] = append(numbers[in.base()], 0)
		if in.parent != nil {
			numbers[in.parent.base()] = append(numbers[in.parent.base()], in.includedAt)
		}
	}
	return numbers
}

// definedName returns the macro of a #define or an #undef line.
func definedName(definition line) string {
	_, rest, _ := strings.Cut(definition.text, " ")
	return leadingName(rest)
}

// explain returns why only one side has a line.
func (e *explainer) explain(s side, l line) trail {
	if sw, ok := e.swapAround(s, l.in); ok {
		return trail{cause: sw.cause(e.pkg)}
	}
	found := e.trace(e.namesFor(s, l))
	if found.cause.kind == "" {
		found.cause = e.unreadHeader(s, l.in)
	}
	if found.cause.kind == "" && e.compilers[cmakeSide] != e.compilers[bazelSide] {
		found.cause = e.compilersDiffer()
	}
	return found
}

// namesFor returns the names that may be why only one side has a line, the likeliest first.
func (e *explainer) namesFor(s side, l line) []string {
	return slices.Concat(e.text(l.in).namesOn(l.number), e.namesAround(s, l), namesIn(l.text))
}

// swapAround returns the swap that has led one side to a file.
func (e *explainer) swapAround(s side, in *inclusion) (swap, bool) {
	for _, sw := range e.swaps {
		isSwapped := func(outer *inclusion) bool { return outer == sw[s] }
		// Everything is inside the source, so only its own lines are put down to a source that differs.
		isInside := sw[s].parent != nil && in.within(isSwapped)
		if isSwapped(in) || isInside {
			return sw, true
		}
	}
	return swap{}, false
}

func (e *explainer) text(in *inclusion) *sourceText {
	text, _ := remember(e.worker, []string{"text", in.file}, func() (*sourceText, error) {
		return readSourceText(in.file), nil
	})
	return text
}

// namesAround returns the names in the conditions that have led only one side to a line: those around it, the
// innermost first, and those around the #include lines on the way to it.
func (e *explainer) namesAround(s side, l line) []string {
	var names []string
	number := l.number
	for in := l.in; in != nil; in = in.parent {
		text := e.text(in)
		if in != l.in {
			names = append(names, text.namesOn(number)...) // a macro may name the header
		}
		entered := e.enteredBy(s.other(), in)
		for c := text.conditionAt(number); c != nil && !entered[c]; c = c.outer {
			names = append(names, c.names...)
		}
		number = in.includedAt
	}
	return names
}

// enteredBy returns the conditions of a file under which one side has anything.
func (e *explainer) enteredBy(s side, in *inclusion) map[*condition]bool {
	if e.entered[s][in.file] == nil {
		entered := map[*condition]bool{}
		text := e.text(in)
		for _, number := range e.lineNumbers[s][in.base()] {
			for c := text.conditionAt(number); c != nil && !entered[c]; c = c.outer {
				entered[c] = true
			}
		}
		e.entered[s][in.file] = entered
	}
	return e.entered[s][in.file]
}

// trace searches breadth first for a cause, from some names. Its result has no kind if there is none.
func (e *explainer) trace(names []string) trail {
	names = slices.DeleteFunc(names, func(name string) bool { return !e.isMacro(name) })
	key := strings.Join(names, " ")
	found, known := e.traces[key]
	seen := map[string]bool{}
	var fallback cause
	for ; !known && found.cause.kind == "" && len(names) > 0; names = names[1:] {
		name := names[0]
		if seen[name] || !e.isMacro(name) {
			continue
		}
		seen[name] = true
		names = append(names, e.namesBehind(name)...)
		if !e.differs(name) {
			continue
		}
		for _, s := range bothSides {
			for _, definition := range e.definitions[s][name] {
				fallback = cmp.Or(fallback, e.unreadHeader(s, definition.in))
			}
		}
		found.through = cmp.Or(found.through, e.packageOf(name))
		found.cause = e.rootCause(name)
	}
	found.cause = cmp.Or(found.cause, fallback)
	e.traces[key] = found
	return found
}

// namesBehind returns the names in a macro's definitions, and if those differ, in the conditions around them.
func (e *explainer) namesBehind(name string) []string {
	var names []string
	differs := e.differs(name)
	for _, s := range bothSides {
		for _, definition := range e.definitions[s][name] {
			names = append(names, namesIn(definition.text)...)
			if differs {
				names = append(names, e.namesAround(s, definition)...)
			}
		}
	}
	return names
}

// packageOf returns the first package that defines a macro in either build, or nil.
func (e *explainer) packageOf(name string) *Package {
	for _, definition := range slices.Concat(e.definitions[cmakeSide][name], e.definitions[bazelSide][name]) {
		if definition.in.pkg != nil {
			return definition.in.pkg
		}
	}
	return nil
}

func (e *explainer) isMacro(name string) bool {
	return e.definitions[cmakeSide][name] != nil || e.definitions[bazelSide][name] != nil
}

// differs reports whether the two sides give a macro different definitions.
func (e *explainer) differs(name string) bool {
	return !slices.Equal(valuesOf(e.definitions[cmakeSide][name]), valuesOf(e.definitions[bazelSide][name]))
}

// valuesOf returns the different things that a macro's lines define it as. Of the flags, only the last counts.
func valuesOf(definitions []line) []string {
	var values []string
	for _, definition := range definitions {
		if !definition.in.isFile() {
			values = nil
		}
		if value, ok := strings.CutPrefix(definition.text, "#define "); ok {
			values = append(values, strings.Join(slices.Collect(tokensOf(value)), " "))
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// rootCause returns the cause if a flag, the compiler or a swap is why a macro differs, and else none.
func (e *explainer) rootCause(name string) cause {
	var before [2]line // the last word on the macro before the source is read
	for _, s := range bothSides {
		for _, definition := range e.definitions[s][name] {
			if !definition.in.isFile() {
				before[s] = definition
			}
		}
	}
	isFlag := func(l line) bool { return l.in != nil && l.in.file == commandLine }
	if values := [2]string{flagValue(before[0]), flagValue(before[1])}; values[cmakeSide] != values[bazelSide] {
		if isFlag(before[cmakeSide]) || isFlag(before[bazelSide]) {
			return defineDiffers(name, values)
		}
		return e.predefinedDiffers(name, values)
	}
	for _, s := range bothSides {
		for _, definition := range e.definitions[s][name] {
			if sw, ok := e.swapAround(s, definition.in); ok {
				return sw.cause(e.pkg)
			}
		}
	}
	return cause{}
}

// flagValue returns a definition as -D would spell it, or "" for an #undef or no line at all.
func flagValue(definition line) string {
	text, defines := strings.CutPrefix(definition.text, "#define ")
	if !defines {
		return ""
	}
	name, value, _ := strings.Cut(text, " ")
	return strings.TrimSuffix(name+"="+strings.TrimSpace(value), "=1")
}

// contrast words what two sides do, of which one may do nothing.
func contrast(verb string, values [2]string) string {
	for _, s := range bothSides {
		if values[s.other()] == "" {
			return fmt.Sprintf("%s %s %s, and %s does not", s, verb, values[s], s.other())
		}
	}
	return fmt.Sprintf("CMake %s %s, and Bazel %[1]s %[3]s", verb, values[cmakeSide], values[bazelSide])
}

func defineDiffers(name string, values [2]string) cause {
	return cause{kind: DefineDiffers, define: name, text: contrast("defines", values), given: defineFlags("-D", values)}
}

// predefinedDiffers returns the cause for a macro that the compiler itself defines differently.
func (e *explainer) predefinedDiffers(name string, values [2]string) cause {
	switch {
	case name == strictMacro && slices.Contains(values[:], ""):
		extended := side(slices.Index(values[:], ""))
		text := fmt.Sprintf("only %s has the GNU extensions of -std=gnu…, and the code asks for %s", extended, name)
		advice := e.worker.extensionsRemedy(e.outputs[cmakeSide].unit)
		return cause{kind: FlagsDiffer, flags: settings.StandardFlags, define: name, text: text, advice: advice}
	case e.compilers[cmakeSide] != e.compilers[bazelSide]:
		return e.compilersDiffer()
	}
	return cause{
		kind:   DefineDiffers,
		define: name,
		text:   contrast("defines", values) + ", through a flag of the compiler",
		advice: "Give that flag to both builds, or to neither.",
	}
}

func (e *explainer) compilersDiffer() cause {
	return cause{kind: CompilersDiffer, text: "the compilers differ: " + contrast("has", e.compilers)}
}

// unreadHeader returns the outermost header on the way to a file that the other side never reads, as a cause.
func (e *explainer) unreadHeader(s side, in *inclusion) (found cause) {
	for ; in != nil && in.parent != nil; in = in.parent {
		if !in.isFile() || e.lineNumbers[s.other()][in.base()] != nil {
			continue
		}
		var names [2]string
		names[s] = in.nameIn(e.pkg)
		found = cause{kind: HeaderDiffers, text: contrast("reads", names)}
		if !in.parent.isFile() {
			found.text += "; -include names it"
		}
	}
	return found
}
