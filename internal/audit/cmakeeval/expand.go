package cmakeeval

import (
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

// text returns what ${name} expands to: a hole, if the variable's value is not known.
func (e *evaluator) text(name string) string {
	if !partial.Known(name) {
		return holeFor(name)
	}
	if found := e.get(name); found.presence != external {
		return found.text
	}
	if constant, ok := e.constants[name]; ok {
		return constant
	}
	return e.externalText(name, "${"+name+"}")
}

// expandArguments expands a command's arguments, and cuts the unquoted ones into list items.
func (e *evaluator) expandArguments(args []Argument) []string {
	values := make([]string, 0, len(args))
	for _, arg := range args {
		values = append(values, e.expandArgument(arg)...)
	}
	return values
}

// expandArgument returns the values that one argument becomes, or none if the budget is used up.
func (e *evaluator) expandArgument(arg Argument) []string {
	if !e.spend(0) {
		return nil
	}
	if arg.Quoting == Bracketed {
		e.spend(1 + len(arg.Text)/32)
		if strings.Count(arg.Text, "@") > 1 && e.inTemplate() {
			return []string{partial.Hole(arg.Text)}
		}
		return []string{arg.Text}
	}
	text, _ := e.expand(arg.Text, 0)
	if !e.spend(1 + len(arg.Text)/16 + len(text)/32) {
		return nil
	}
	if arg.Quoting == Quoted {
		return []string{text}
	}
	return e.splitList(text, false)
}

// expand replaces the references and escapes in text. depth is the number of references around it;
// inside one, expand stops at the closing brace and returns what follows as rest.
func (e *evaluator) expand(text string, depth int) (expanded, rest string) {
	if depth == 0 && !strings.ContainsAny(text, `$\@`) {
		return text, ""
	}
	var out strings.Builder
	for text != "" {
		if depth > maxDepth || out.Len() > partial.MaxLength {
			return partial.TooLong, ""
		}
		if opener := cmaketext.ReferenceOpener(text); opener != "" {
			var name string
			name, text = e.expand(text[len(opener):], depth+1)
			out.WriteString(e.reference(opener, name))
			continue
		}
		switch name := e.placeholder(text); {
		case name != "":
			out.WriteString(e.text(name))
			text = text[len(name)+2:]
		case text[0] == '}' && depth > 0:
			return out.String(), text[1:]
		case text[0] == '\\' && len(text) > 1:
			out.WriteString(unescape(text[1]))
			text = text[2:]
		default:
			out.WriteByte(text[0])
			text = text[1:]
		}
	}
	return out.String(), ""
}

// reference returns what a reference expands to, given its opening and the name in it.
func (e *evaluator) reference(opener, name string) string {
	if argument, ok := e.macroArgs[name]; ok && opener == "${" {
		return argument
	}
	if cached := e.cached(name); opener == "$CACHE{" && cached.presence == present && cached.requires == nil {
		return cached.text
	}
	if opener == "${" {
		return e.text(name)
	}
	if variable := "ENV{" + name + "}"; opener == "$ENV{" && e.get(variable).presence == external {
		return e.externalText(variable, "$"+variable)
	}
	return partial.Hole(opener + name + "}")
}

// unescape returns what a backslash followed by c stands for. An escaped semicolon stays so, for splitList.
func unescape(c byte) string {
	switch c {
	case 'n':
		return "\n"
	case 'r':
		return "\r"
	case 't':
		return "\t"
	case ';':
		return `\;`
	case '\n':
		return ""
	}
	return string([]byte{c})
}

// splitList cuts at each semicolon that is neither escaped nor in square brackets.
func (e *evaluator) splitList(text string, keepEmpty bool) []string {
	if text == "" || !e.spend(len(text)/32+2*strings.Count(text, ";")) {
		return nil
	}
	var items []string
	start := 0 // where the current item begins
	depth := 0 // the number of open square brackets
	for i := 0; i <= len(text); i++ {
		switch {
		case i == len(text), text[i] == ';' && depth == 0:
			if i > start || keepEmpty {
				items = append(items, strings.ReplaceAll(text[start:i], `\;`, ";"))
			}
			start = i + 1
		case strings.HasPrefix(text[i:], `\;`):
			i++
		case text[i] == '[':
			depth++
		case text[i] == ']':
			depth--
		}
	}
	return items
}

// joinList returns items as one CMake list.
func joinList(items []string) string { return partial.Join(items, ";") }

// placeholder returns the name in the @NAME@ with which text starts, in a template for configure_file.
func (e *evaluator) placeholder(text string) string {
	if text[0] != '@' || !e.inTemplate() {
		return ""
	}
	const nameCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.+-"
	rest := strings.TrimLeft(text[1:], nameCharacters)
	if !strings.HasPrefix(rest, "@") {
		return ""
	}
	return text[1 : len(text)-len(rest)]
}

// inTemplate reports whether the current file is a template for configure_file.
func (e *evaluator) inTemplate() bool { return e.templates[e.file] || strings.HasSuffix(e.file, ".in") }
