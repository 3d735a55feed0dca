package cmakeeval

import (
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

// text returns a variable's value.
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
	return holeFor(name)
}

// arguments expands a command's arguments, and cuts the unquoted ones into list items.
func (e *evaluator) arguments(args []Argument) []string {
	values := make([]string, 0, len(args))
	for _, arg := range args {
		values = append(values, e.argument(arg)...)
	}
	return values
}

func (e *evaluator) argument(arg Argument) []string {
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

// expand evaluates text to its end or, inside a reference, to the closing brace.
func (e *evaluator) expand(text string, depth int) (expanded, rest string) {
	if depth == 0 && !strings.ContainsAny(text, `$\@`) {
		return text, ""
	}
	var out strings.Builder
	for text != "" {
		if depth > maxDepth || out.Len() > partial.MaxLength {
			return partial.TooLong, ""
		}
		if opener := openerOf(text); opener != "" {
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

func openerOf(text string) string {
	for _, opener := range [...]string{"${", "$ENV{", "$CACHE{"} {
		if text[0] == '$' && strings.HasPrefix(text, opener) {
			return opener
		}
	}
	return ""
}

func (e *evaluator) reference(opener, name string) string {
	if argument, ok := e.macroArgs[name]; ok && opener == "${" {
		return argument
	}
	if cached := e.scopes[0][name]; opener == "$CACHE{" && cached.presence == present && cached.only == nil {
		return cached.text
	}
	if opener == "${" {
		return e.text(name)
	}
	return partial.Hole(opener + name + "}")
}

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
	start, depth := 0, 0
	for i := 0; i <= len(text); i++ {
		switch {
		case i == len(text) || text[i] == ';' && depth == 0:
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

func joinList(items []string) string { return partial.Join(items, ";") }

// placeholder returns the name in the @NAME@ with which text starts, in a template for configure_file.
func (e *evaluator) placeholder(text string) string {
	if text[0] != '@' || !e.inTemplate() {
		return ""
	}
	rest := strings.TrimLeft(text[1:], "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.+-")
	if !strings.HasPrefix(rest, "@") {
		return ""
	}
	return text[1 : len(text)-len(rest)]
}

func (e *evaluator) inTemplate() bool { return e.templates[e.file] || strings.HasSuffix(e.file, ".in") }
