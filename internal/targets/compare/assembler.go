package compare

import (
	"maps"
	"slices"
	"strings"
)

// assemblerSymbols returns the symbols that a unit's flags define with the assembler's --defsym, as NAME=VALUE by name.
func (u *unit) assemblerSymbols() map[string]string {
	var words []string
	for _, f := range u.flags {
		if list, ok := strings.CutPrefix(f.Name, "-Wa,"); ok {
			words = append(words, strings.Split(list, ",")...)
		} else if f.Name == "-Xassembler" {
			words = append(words, f.Value)
		}
	}
	symbols := map[string]string{}
	for i, word := range words {
		option, definition, isJoined := strings.Cut(word, "=")
		if strings.TrimLeft(option, "-") != "defsym" {
			continue
		}
		if !isJoined && i+1 < len(words) {
			definition = words[i+1]
		}
		symbols[leadingName(definition)] = definition
	}
	return symbols
}

// compareSymbols returns a difference for each of the assembler's symbols that differs, and that the code names.
// The preprocessor knows nothing of them, so they change no token.
func compareSymbols(outputs [2]*output) []difference {
	inCMake := outputs[cmakeSide].unit.assemblerSymbols()
	inBazel := outputs[bazelSide].unit.assemblerSymbols()
	all := maps.Clone(inCMake)
	maps.Copy(all, inBazel)
	code := outputs[cmakeSide].code
	var found []difference
	for _, name := range slices.Sorted(maps.Keys(all)) {
		i := slices.IndexFunc(code, func(l line) bool { return slices.Contains(namesIn(l.text), name) })
		if values := [2]string{inCMake[name], inBazel[name]}; i >= 0 && values[cmakeSide] != values[bazelSide] {
			c := defineDiffers(name, values)
			c.text += ", for the assembler"
			c.given = defineFlags("-Wa,--defsym,", values)
			found = append(found, difference{cause: c, lines: [2]line{code[i]}})
		}
	}
	return found
}
