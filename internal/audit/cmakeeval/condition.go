package cmakeeval

import (
	"cmp"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

const (
	no    = partial.No
	maybe = partial.Maybe
	yes   = partial.Yes
)

// A word is one argument of a condition, after expansion.
type word struct {
	text string
	// quoted reports that it was in quotes or brackets, and so is neither a keyword nor a variable's name.
	quoted bool
}

// unaryOperators are the keywords that can start a term.
var unaryOperators = []string{
	"NOT", "(", "DEFINED", "EXISTS", "IS_DIRECTORY", "IS_ABSOLUTE", "IS_SYMLINK", "COMMAND", "POLICY", "TARGET", "TEST",
}

// A conditionParser evaluates one condition as it reads it.
type conditionParser struct {
	*evaluator
	// words are those that have not been read yet.
	words []word
}

// evalCondition evaluates the arguments of if(), elseif() or while(). A condition that it cannot parse is undecided.
func (e *evaluator) evalCondition(args []Argument) partial.Truth {
	e.hidesDefaults = !e.NoSettings
	defer func() { e.hidesDefaults = false }()
	p := conditionParser{evaluator: e}
	for _, arg := range args {
		for _, text := range e.expandArgument(arg) {
			if text = e.testedText(text); text != "" || arg.Quoting != Unquoted {
				p.words = append(p.words, word{text, arg.Quoting != Unquoted})
			}
		}
	}
	if len(p.words) == 0 {
		return no
	}
	if result := p.chain(0); len(p.words) == 0 {
		return result
	}
	return maybe
}

// take consumes the next word. At the end it returns an empty one.
func (p *conditionParser) take() word {
	if len(p.words) == 0 {
		return word{}
	}
	first := p.words[0]
	p.words = p.words[1:]
	return first
}

// nextIs reports whether the next word is one of the keywords.
func (p *conditionParser) nextIs(keywords ...string) bool {
	return len(p.words) > 0 && !p.words[0].quoted && slices.Contains(keywords, p.words[0].text)
}

// accept consumes and returns the next word if it is one of the keywords. Otherwise it returns "".
func (p *conditionParser) accept(keywords ...string) string {
	if p.nextIs(keywords...) {
		return p.take().text
	}
	return ""
}

// chain reads terms joined by AND and OR, to which CMake gives the same precedence.
func (p *conditionParser) chain(depth int) partial.Truth {
	result := p.term(depth)
	for {
		switch p.accept("AND", "OR") {
		case "AND":
			result = min(result, p.term(depth))
		case "OR":
			result = max(result, p.term(depth))
		default:
			return result
		}
	}
}

// term reads a unary test, a condition in parentheses, a comparison or a lone word.
func (p *conditionParser) term(depth int) partial.Truth {
	if depth > maxDepth || len(p.words) == 0 {
		return maybe
	}
	switch p.accept(unaryOperators...) {
	case "": // A comparison or a lone word, which is read below.
	case "NOT":
		return -p.term(depth + 1)
	case "(":
		defer p.accept(")")
		return p.chain(depth + 1)
	case "DEFINED":
		found := p.tested(p.take().text)
		if found.presence == external || partial.Blank(found.text) == partial.Mark {
			return maybe
		}
		return partial.TruthOf(found.presence == present)
	case "EXISTS":
		// A missing file may yet be generated or checked out.
		if name, ok := FromRoot(p.take().text); ok && p.spend(fileSteps) {
			if _, err := fs.Stat(p.FS, name); err == nil {
				return yes
			}
		}
		return maybe
	default:
		p.take()
		return maybe
	}
	left := p.take()
	if len(p.words) < 2 || p.nextIs("AND", "OR", ")") {
		return p.truthOf(left)
	}
	operator := p.take().text
	return p.compare(p.operand(left), operator, p.take())
}

// truthOf evaluates a lone word, which is a constant or the name of a variable.
func (p *conditionParser) truthOf(w word) partial.Truth {
	if !partial.Known(w.text) {
		return maybe
	}
	if number, err := strconv.ParseFloat(w.text, 64); err == nil {
		return partial.TruthOf(number != 0)
	}
	if slices.Contains([]string{"ON", "YES", "TRUE", "Y"}, strings.ToUpper(w.text)) {
		return yes
	}
	found := p.tested(w.text)
	switch {
	case w.quoted || !cmaketext.IsTrue(w.text):
		return no
	case found.presence == external || !partial.Known(found.text):
		return maybe
	}
	return partial.TruthOf(cmaketext.IsTrue(found.text))
}

// operand returns the value of the variable that an unquoted word names, or else the word.
func (p *conditionParser) operand(w word) string {
	if w.quoted {
		return w.text
	}
	switch found := p.tested(w.text); {
	case found.presence == present:
		return found.text
	case found.presence == external && cmaketext.IdentifierLength(w.text) > 0:
		// The word may name a variable that the user or CMake sets.
		return holeFor(w.text)
	}
	return w.text
}

// compare evaluates a binary test. MATCHES and IN_LIST take the right word as it is, and not as an operand.
func (p *conditionParser) compare(left, operator string, w word) partial.Truth {
	right := p.operand(w)
	switch operator {
	case "MATCHES":
		return p.match(w.text, left)
	case "IN_LIST":
		right = p.text(w.text)
		if partial.Known(left, right) {
			return partial.TruthOf(slices.Contains(p.splitList(right, true), left))
		}
	}
	if !partial.Known(left, right) {
		return maybe
	}
	var order int
	switch {
	case strings.HasPrefix(operator, "STR"):
		operator = operator[len("STR"):]
		order = cmp.Compare(left, right)
	case strings.HasPrefix(operator, "VERSION_"):
		operator = operator[len("VERSION_"):]
		order = cmaketext.CompareVersions(left, right)
	default:
		a, errA := strconv.ParseFloat(left, 64)
		b, errB := strconv.ParseFloat(right, 64)
		if errA != nil || errB != nil {
			return maybe
		}
		order = cmp.Compare(a, b)
	}
	switch operator {
	case "EQUAL":
		return partial.TruthOf(order == 0)
	case "LESS":
		return partial.TruthOf(order < 0)
	case "LESS_EQUAL":
		return partial.TruthOf(order <= 0)
	case "GREATER":
		return partial.TruthOf(order > 0)
	case "GREATER_EQUAL":
		return partial.TruthOf(order >= 0)
	}
	return maybe
}
