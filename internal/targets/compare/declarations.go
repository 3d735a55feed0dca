package compare

import (
	"slices"
	"strings"
)

// declarations holds the top-level declarations of the system's headers, as tokens, under each name that they declare.
// It goes by brackets and not by the grammar, so it may take a name for declared that is only used.
type declarations map[string][][]string

// A declarationReader splits tokens into declarations.
type declarationReader struct {
	found  declarations
	tokens []string
	// depth counts the open brackets of the current declaration.
	depth int
	// scopes holds the head of each open namespace or extern "C" block.
	scopes []string
}

func readDeclarations(code string) declarations {
	r := declarationReader{found: declarations{}}
	for text := range strings.Lines(code) {
		if !strings.HasPrefix(text, "#") {
			for token := range tokensOf(text) {
				r.read(token)
			}
		}
	}
	return r.found
}

func (r *declarationReader) read(token string) {
	switch {
	case token == "{" && r.depth == 0 && opensScope(r.tokens):
		r.scopes = append(r.scopes, strings.Join(r.tokens, " "))
		r.tokens = nil
		return
	case token == "}" && r.depth == 0:
		r.scopes = r.scopes[:max(0, len(r.scopes)-1)]
		return
	case token == "{" || token == "(" || token == "[":
		r.depth++
	case token == "}" || token == ")" || token == "]":
		r.depth = max(0, r.depth-1)
	}
	r.tokens = append(r.tokens, token)
	endsFunction := token == "}" && r.depth == 0 && isFunction(r.tokens)
	endsStatement := token == ";" && r.depth == 0
	if endsFunction || endsStatement {
		// A namespace is part of what is declared: libstdc++ has one for each of its ABIs.
		declaration := append(slices.DeleteFunc(slices.Clone(r.scopes), isLinkage), r.tokens...)
		for _, name := range declaredNames(r.tokens) {
			r.found[name] = append(r.found[name], declaration)
		}
		r.tokens = nil
	}
}

func isLinkage(scope string) bool { return strings.HasPrefix(scope, "extern ") }

// opensScope reports whether a brace after some tokens opens a namespace, or a block such as extern "C".
func opensScope(head []string) bool {
	isExtern := len(head) == 2 && head[0] == "extern" && strings.HasPrefix(head[1], `"`)
	return isExtern || slices.Contains(head, "namespace")
}

// isFunction reports whether tokens that end with a brace define a function. A type or a variable goes on to a ";".
func isFunction(tokens []string) bool {
	head := tokens[:max(0, slices.Index(tokens, "{"))]
	return slices.Contains(head, "(") && !slices.Contains(head, "typedef")
}

// keywords are those that may come where a declared name does.
var keywords = strings.Fields(`
	__attribute__ __asm__ __asm asm __typeof__ decltype noexcept throw alignas sizeof static_assert _Static_assert
	operator template typename requires const volatile struct union enum class
	void bool char short int long signed unsigned float double`)

// declaredNames returns the names that a declaration seems to declare.
func declaredNames(tokens []string) []string {
	var names []string
	depth := 0
	isEnum := slices.Contains(tokens[:min(2, len(tokens))], "enum")
	for i, token := range tokens[:len(tokens)-1] {
		next := tokens[i+1]
		endsDeclarator := slices.Contains([]string{"(", "[", "{", ";", ",", "=", ":", "__attribute__", "__asm__"}, next)
		isPointerToFunction := depth == 1 && i > 1 && tokens[i-2] == "(" && tokens[i-1] == "*"
		isOutermost := depth == 0 || isEnum
		isDeclared := isOutermost && endsDeclarator
		switch {
		case token == "{" || token == "(" || token == "[":
			depth++
		case token == "}" || token == ")" || token == "]":
			depth--
		case !isName(token) || slices.Contains(keywords, token):
		case isDeclared || isPointerToFunction:
			names = append(names, token)
		}
	}
	return names
}

// hasOwn reports whether some declarations have one that others lack.
func hasOwn(some, others [][]string) bool {
	return slices.ContainsFunc(some, func(declaration []string) bool {
		return !slices.ContainsFunc(others, func(other []string) bool { return slices.Equal(declaration, other) })
	})
}

// firstChanged returns the first name in some code whose declarations differ between
// two sets, or that is declared in terms of such a name. It reports false if there is none.
func firstChanged(code []line, sets [2]declarations) (name string, at line, found bool) {
	seen := map[string]bool{}
	var isChanged func(name string) bool
	isChanged = func(name string) bool {
		if seen[name] {
			return false
		}
		seen[name] = true
		// More overloads on one side are no change, since one more #include gives those.
		if hasOwn(sets[cmakeSide][name], sets[bazelSide][name]) && hasOwn(sets[bazelSide][name], sets[cmakeSide][name]) {
			return true
		}
		return slices.ContainsFunc(sets[cmakeSide][name], func(declaration []string) bool {
			return slices.ContainsFunc(declaration, isChanged)
		})
	}
	for i, token := range tokensIn(code) {
		// A name that only one side declares may well be the package's own, such as a variable's.
		isDeclaredInBoth := sets[cmakeSide][token] != nil && sets[bazelSide][token] != nil
		if isDeclaredInBoth && isChanged(token) {
			return token, code[i], true
		}
	}
	return "", line{}, false
}

// firstUndeclared returns the first function that some code calls, and that only
// one of two sets declares. It reports false if there is none that the code does not declare itself.
func firstUndeclared(code []line, sets [2]declarations) (name string, at line, found bool) {
	own := declarationReader{found: declarations{}}
	var tokens []string
	var lines []int
	for i, token := range tokensIn(code) {
		if !strings.HasPrefix(code[i].text, "#") {
			own.read(token)
			tokens = append(tokens, token)
			lines = append(lines, i)
		}
	}
	// A name that is more than called may be that of a variable, a parameter or a field.
	isOwn := map[string]bool{}
	var calls []int
	for i, token := range tokens {
		switch isInBothOrNeither := (sets[cmakeSide][token] == nil) == (sets[bazelSide][token] == nil); {
		case isInBothOrNeither:
		case own.found[token] == nil && isCall(tokens, i):
			calls = append(calls, i)
		default:
			isOwn[token] = true
		}
	}
	for _, i := range calls {
		if !isOwn[tokens[i]] {
			return tokens[i], code[lines[i]], true
		}
	}
	return "", line{}, false
}

// isCall reports whether the name with an index is called, as far as its neighbours tell.
func isCall(tokens []string, i int) bool {
	if i == 0 || i+1 == len(tokens) || tokens[i+1] != "(" {
		return false
	}
	if before := tokens[i-1]; isName(before) {
		return slices.Contains([]string{"return", "else", "do"}, before)
	}
	return tokens[i-1] != "." && tokens[i-1] != "->"
}
