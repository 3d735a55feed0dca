package compare

import (
	"cmp"
	"maps"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// compareSystem returns the differences if a macro, such as _FILE_OFFSET_BITS, makes the system's headers declare
// something that the code uses in another way. That changes the program though the package's tokens are equal.
func (w *worker) compareSystem(outputs [2]*output, code []line, swaps []swap) ([]difference, error) {
	if outputs[cmakeSide].systemCode == outputs[bazelSide].systemCode {
		return nil, nil
	}
	switches := slices.DeleteFunc(differingMacros(outputs), func(name string) bool {
		return !w.systemMentions(outputs[cmakeSide], name)
	})
	if len(switches) > 0 {
		contrasted, err := w.isolateMacros(outputs, len(swaps) > 0)
		if err != nil {
			return nil, err
		}
		if name, at, changed := firstChanged(code, declarationsOf(contrasted)); changed {
			effect := "the system's headers declare " + name + ", or what it is made of, in another way"
			return w.newExplainer(outputs, swaps).blame(switches, at, effect), nil
		}
	}
	if isStrict(outputs[cmakeSide]) != isStrict(outputs[bazelSide]) {
		switches = append(switches, strictMacro)
	}
	// Only C compiles a call of a function that is not declared, and then guesses its type.
	if len(switches) > 0 && outputs[cmakeSide].unit.language == languageC {
		if name, at, isUndeclared := firstUndeclared(code, declarationsOf(outputs)); isUndeclared {
			return w.newExplainer(outputs, swaps).blame(switches, at, "only one build declares the function "+name), nil
		}
	}
	return nil, nil
}

// blame returns a difference at a line for each of some macros.
// Any of them may be the one that has the effect, so a waiver of one must not cover the others.
func (e *explainer) blame(macros []string, at line, effect string) []difference {
	var found []difference
	for _, macro := range macros {
		found = append(found, difference{
			cause:  cmp.Or(e.trace([]string{macro}).cause, unknownCause),
			lines:  [2]line{at},
			pkg:    at.in.pkg,
			remedy: "With " + macro + ", " + effect + ".",
		})
	}
	return found
}

// declarationsOf returns what the system's headers declare in two outputs, or nothing if that is the same.
func declarationsOf(outputs [2]*output) [2]declarations {
	if outputs[cmakeSide].systemCode == outputs[bazelSide].systemCode {
		return [2]declarations{}
	}
	return [2]declarations{
		readDeclarations(outputs[cmakeSide].systemCode), readDeclarations(outputs[bazelSide].systemCode),
	}
}

// isStrict reports whether an output was made without GNU extensions.
func isStrict(out *output) bool {
	definesIt := func(l line) bool { return !l.in.isFile() && definedName(l) == strictMacro }
	return slices.ContainsFunc(out.definitions, definesIt)
}

// isolateMacros returns two outputs whose system headers differ only through the builds' macros. GNU extensions,
// another compiler and a unity build change those headers too, and are no difference on their own.
func (w *worker) isolateMacros(outputs [2]*output, headersDiffer bool) (_ [2]*output, err error) {
	inBazel := outputs[bazelSide].unit
	if !headersDiffer {
		setsMacro := func(f probe.Flag) bool { return macroOf(f) != "" || f.Name == "-pthread" || f.ForcesInclude() }
		flags := outputs[cmakeSide].unit.flagsThat(func(f probe.Flag) bool {
			return setsMacro(f) && !isPrecompiledHeader(f.Value)
		})
		outputs[cmakeSide], err = w.read(inBazel.withFlags(setsMacro, flags))
		return outputs, err
	}
	// The macro may come from a header that only one build has, so both commands are needed.
	inCMake, err := w.standardOf(outputs[cmakeSide].unit)
	if err == nil && !inBazel.isAssembly() {
		outputs[bazelSide], err = w.read(inBazel.withStandard(inCMake))
	}
	return outputs, err
}

// differingMacros returns the macros that the flags, or files other than the system's, define differently.
func differingMacros(outputs [2]*output) []string {
	var definitions [2]map[string][]line
	names := map[string]bool{}
	for s, out := range outputs {
		definitions[s] = map[string][]line{}
		for _, definition := range out.definitions {
			if definition.in.origin != fromSystem || definition.in.file == commandLine {
				name := definedName(definition)
				names[name] = true
				definitions[s][name] = append(definitions[s][name], definition)
			}
		}
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(names)), func(name string) bool {
		inCMake := definitions[cmakeSide][name]
		inBazel := definitions[bazelSide][name]
		return sameText(inCMake, inBazel) || slices.Equal(valuesOf(inCMake), valuesOf(inBazel))
	})
}

// systemMentions reports whether any system header that an output has read has a name in it.
func (w *worker) systemMentions(out *output, name string) bool {
	return slices.ContainsFunc(out.inclusions, func(in *inclusion) bool {
		if in.origin != fromSystem {
			return false
		}
		names, _ := remember(w, []string{"names", in.file}, func() (map[string]bool, error) {
			text, _ := os.ReadFile(in.file) // the compiler has just read it
			names := map[string]bool{}
			endsName := func(r rune) bool { return r > unicode.MaxASCII || !isNameByte(byte(r)) }
			for word := range strings.FieldsFuncSeq(string(text), endsName) {
				names[word] = true
			}
			return names, nil
		})
		return names[name]
	})
}
