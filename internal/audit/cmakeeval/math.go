package cmakeeval

import (
	"regexp"
	"strconv"
)

// mathCommand is math(EXPR), for the arithmetic with which loops count. Any other result is unknown.
func (e *evaluator) mathCommand(args []string) {
	if expression := argAt(args, 2); len(args) == 3 && len(expression) <= maxExpression && e.spend(len(expression)/2) {
		p := mathParser{words: mathWord.FindAllString(expression, -1)}
		if result := p.sum(); !p.failed && len(p.words) == 0 {
			e.set(args[1], strconv.Itoa(result))
			return
		}
	}
	e.forget(argAt(args, 1))
}

// maxExpression bounds the length of an expression, and so its depth.
const maxExpression = 200

var mathWord = regexp.MustCompile(`\w+|\S`)

// A mathParser evaluates an expression as it reads it.
type mathParser struct {
	// words are those that have not been read yet.
	words  []string
	failed bool
}

// accept consumes the next word if it is the given one.
func (p *mathParser) accept(word string) bool {
	found := argAt(p.words, 0) == word
	if found {
		p.words = p.words[1:]
	}
	return found
}

func (p *mathParser) sum() int {
	result := p.product()
	for {
		switch {
		case p.accept("+"):
			result += p.product()
		case p.accept("-"):
			result -= p.product()
		default:
			return result
		}
	}
}

func (p *mathParser) product() int {
	result := p.factor()
	for {
		switch {
		case p.accept("*"):
			result *= p.factor()
		case p.accept("/"):
			result /= p.divisor()
		case p.accept("%"):
			result %= p.divisor()
		default:
			return result
		}
	}
}

// divisor is factor, but fails on zero.
func (p *mathParser) divisor() int {
	if divisor := p.factor(); divisor != 0 {
		return divisor
	}
	p.failed = true
	return 1
}

func (p *mathParser) factor() int {
	switch {
	case p.accept("-"):
		return -p.factor()
	case p.accept("("):
		result := p.sum()
		p.failed = !p.accept(")") || p.failed
		return result
	}
	number, err := strconv.Atoi(argAt(p.words, 0))
	if err != nil {
		p.failed = true
		return 0
	}
	p.words = p.words[1:]
	return number
}
