package cmakeeval

import (
	"cmp"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

const (
	no    = partial.No
	maybe = partial.Maybe
	yes   = partial.Yes
)

type word struct {
	text   string
	quoted bool
}

// A test reads the words of one condition.
type test struct {
	*evaluator
	words []word
}

func (e *evaluator) condition(args []Argument) partial.Truth {
	e.testing = true
	defer func() { e.testing = false }()
	t := test{evaluator: e}
	for _, arg := range args {
		for _, text := range e.argument(arg) {
			t.words = append(t.words, word{text, arg.Quoting != Unquoted})
		}
	}
	if len(t.words) == 0 {
		return no
	}
	if result := t.chain(0); len(t.words) == 0 {
		return result
	}
	return maybe
}

func (t *test) take() (w word) {
	if len(t.words) > 0 {
		w, t.words = t.words[0], t.words[1:]
	}
	return w
}

// accept takes the next word if it is one of the keywords.
func (t *test) accept(keywords ...string) string {
	if len(t.words) > 0 && !t.words[0].quoted && slices.Contains(keywords, t.words[0].text) {
		return t.take().text
	}
	return ""
}

// chain reads AND and OR, which CMake gives the same precedence.
func (t *test) chain(depth int) partial.Truth {
	result := t.term(depth)
	for {
		switch t.accept("AND", "OR") {
		case "AND":
			result = min(result, t.term(depth))
		case "OR":
			result = max(result, t.term(depth))
		default:
			return result
		}
	}
}

func (t *test) term(depth int) partial.Truth {
	if depth > maxDepth || len(t.words) == 0 {
		return maybe
	}
	switch t.accept("NOT", "(", "DEFINED", "EXISTS", "IS_DIRECTORY", "IS_ABSOLUTE", "IS_SYMLINK", "COMMAND", "POLICY", "TARGET", "TEST") {
	case "":
	case "NOT":
		return -t.term(depth + 1)
	case "(":
		defer t.accept(")")
		return t.chain(depth + 1)
	case "DEFINED":
		found := t.get(t.take().text)
		if found.presence == external || partial.Blank(found.text) == partial.Mark {
			return maybe
		}
		return partial.TruthOf(found.presence == present)
	case "EXISTS":
		// A missing file may yet be generated or checked out.
		if name, ok := FromRoot(t.take().text); ok && t.spend(fileSteps) {
			if _, err := fs.Stat(t.FS, name); err == nil {
				return yes
			}
		}
		return maybe
	default:
		t.take()
		return maybe
	}
	left := t.take()
	if len(t.words) < 2 || !t.words[0].quoted && slices.Contains([]string{"AND", "OR", ")"}, t.words[0].text) {
		return t.holds(left)
	}
	operator := t.take().text
	return t.compare(t.operand(left), operator, t.take())
}

func (t *test) holds(w word) partial.Truth {
	if !partial.Known(w.text) {
		return maybe
	}
	if number, err := strconv.ParseFloat(w.text, 64); err == nil {
		return partial.TruthOf(number != 0)
	}
	if slices.Contains([]string{"ON", "YES", "TRUE", "Y"}, strings.ToUpper(w.text)) {
		return yes
	}
	found := t.get(w.text)
	switch {
	case w.quoted || !cmaketext.IsTrue(w.text):
		return no
	case found.presence == external || !partial.Known(found.text):
		return maybe
	}
	return partial.TruthOf(cmaketext.IsTrue(found.text))
}

// operand returns the value of the variable that an unquoted word names, or else the word.
func (t *test) operand(w word) string {
	if w.quoted {
		return w.text
	}
	switch found := t.get(w.text); {
	case found.presence == present:
		return found.text
	case found.presence == external && w.text != "" && (w.text[0] == '_' || 'a' <= w.text[0]|0x20 && w.text[0]|0x20 <= 'z'):
		return holeFor(w.text)
	}
	return w.text
}

func (t *test) compare(left, operator string, w word) partial.Truth {
	right := t.operand(w)
	switch operator {
	case "MATCHES":
		return t.match(w.text, left)
	case "IN_LIST":
		if right = t.text(w.text); partial.Known(left, right) {
			return partial.TruthOf(slices.Contains(t.splitList(right, true), left))
		}
	}
	if !partial.Known(left, right) {
		return maybe
	}
	var order int
	if relation, ok := strings.CutPrefix(operator, "STR"); ok {
		operator, order = relation, cmp.Compare(left, right)
	} else if relation, ok := strings.CutPrefix(operator, "VERSION_"); ok {
		operator, order = relation, cmp.Compare(partial.TruthOf(cmaketext.VersionLess(right, left)), partial.TruthOf(cmaketext.VersionLess(left, right)))
	} else {
		a, errA := strconv.ParseFloat(left, 64)
		b, errB := strconv.ParseFloat(right, 64)
		if order = cmp.Compare(a, b); errA != nil || errB != nil {
			return maybe
		}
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
