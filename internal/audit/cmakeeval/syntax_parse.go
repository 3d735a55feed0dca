package cmakeeval

import (
	"fmt"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
)

// This file parses the CMake language, as cmake-language(7) defines it.

// A Command is one invocation, such as set(A 1).
type Command struct {
	// Name is in lower case, since CMake ignores the case of commands.
	Name string
	Args []Argument
	Line int
}

// Quoting is the way in which an argument is written.
type Quoting int

// The kinds of argument.
const (
	// Unquoted is a bare word. A nested parenthesis is an unquoted argument of its own.
	Unquoted Quoting = iota
	// Quoted is an argument in double quotes.
	Quoted
	// Bracketed is an argument such as [[text]] or [=[text]=], in which nothing is expanded.
	Bracketed
)

// An Argument is the text between its delimiters, with escapes and variable
// references still in it.
type Argument struct {
	Quoting Quoting
	Text    string
}

// A SyntaxError says where and why a file is not valid CMake, or is past one of the parser's limits.
type SyntaxError struct {
	Line  int
	Cause string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

func syntaxErrorf(line int, format string, args ...any) error {
	return &SyntaxError{Line: line, Cause: fmt.Sprintf(format, args...)}
}

// These bound the memory for one file.
const (
	maxCommands  = 100_000
	maxArguments = 500_000
)

// ParseCommands returns a file's commands in order, or a [*SyntaxError]. It does not check that blocks are closed.
// It passes over a lone @VARIABLE@ between commands, as a template for configure_file may have.
func ParseCommands(text string) ([]Command, error) {
	p := parser{rest: strings.ReplaceAll(text, "\r\n", "\n"), line: 1}
	return p.parseCommands()
}

// A Span is a range of a text's bytes, from Start up to End.
type Span struct{ Start, End int }

// A Layout says where a command and each of its arguments are, with their delimiters.
type Layout struct {
	Span
	ArgSpans []Span
}

// ParseLayouts is [ParseCommands] for a caller that edits the text. It also returns the layout of each command,
// and leaves a CRLF inside an argument as it is.
func ParseLayouts(text string) ([]Command, []Layout, error) {
	p := parser{rest: text, line: 1, length: len(text)}
	commands, err := p.parseCommands()
	return commands, p.layouts, err
}

func (p *parser) parseCommands() ([]Command, error) {
	if at := strings.IndexByte(p.rest, 0); at >= 0 {
		p.take(at)
		return nil, &SyntaxError{p.line, "a NUL character"}
	}
	var commands []Command
	for {
		if err := p.skipSpace(); err != nil {
			return nil, err
		}
		if p.rest == "" {
			return commands, nil
		}
		if n := cmaketext.IdentifierLength(p.rest[1:]); p.rest[0] == '@' && strings.HasPrefix(p.rest[1+n:], "@") {
			p.take(n + 2)
			continue
		}
		if len(commands) == maxCommands {
			return nil, syntaxErrorf(p.line, "the file has more than the limit of %d commands", maxCommands)
		}
		command, err := p.parseCommand()
		if err != nil {
			return nil, err
		}
		commands = append(commands, command)
	}
}

// A parser reads one file's commands.
type parser struct {
	// rest is the text that has not been read, and line is the line on which it starts.
	rest string
	line int
	// argumentCount is the number of arguments read so far, in all commands.
	argumentCount int
	// length is that of the whole text if layouts are wanted, and else 0.
	length  int
	layouts []Layout
}

// offset returns where the text that has not been read starts, if layouts are wanted.
func (p *parser) offset() int { return p.length - len(p.rest) }

// take consumes and returns the next n bytes.
func (p *parser) take(n int) string {
	taken := p.rest[:n]
	p.rest = p.rest[n:]
	p.line += strings.Count(taken, "\n")
	return taken
}

// skipSpace passes over white space and comments.
func (p *parser) skipSpace() error {
	for p.rest != "" {
		switch p.rest[0] {
		case '\n':
			p.line++
			fallthrough
		case ' ', '\t', '\r':
			p.rest = p.rest[1:]
		case '#':
			p.rest = p.rest[1:]
			if bracketLength(p.rest) > 0 {
				if _, err := p.bracket(); err != nil {
					return err
				}
			} else if end := strings.IndexByte(p.rest, '\n'); end >= 0 {
				p.rest = p.rest[end:]
			} else {
				p.rest = ""
			}
		default:
			return nil
		}
	}
	return nil
}

// parseCommand reads a command's name and its arguments, through the closing parenthesis.
func (p *parser) parseCommand() (Command, error) {
	command := Command{Line: p.line}
	layout := Layout{Span: Span{Start: p.offset()}}
	name := p.take(cmaketext.IdentifierLength(p.rest))
	if name == "" {
		return command, syntaxErrorf(p.line, "%q cannot start a command", p.rest[:1])
	}
	p.rest = strings.TrimLeft(p.rest, " \t")
	if !strings.HasPrefix(p.rest, "(") {
		return command, syntaxErrorf(p.line, `"(" must follow %.40q`, name)
	}
	p.take(1)
	command.Name = strings.ToLower(name)
	for depth := 1; ; {
		if err := p.skipSpace(); err != nil {
			return command, err
		}
		if p.rest == "" {
			return command, syntaxErrorf(command.Line, `%.40s( has no closing ")"`, name)
		}
		switch p.rest[0] {
		case '(':
			depth++
		case ')':
			depth--
			if depth == 0 {
				p.take(1)
				if p.length > 0 {
					layout.End = p.offset()
					p.layouts = append(p.layouts, layout)
				}
				return command, nil
			}
		}
		p.argumentCount++
		if p.argumentCount > maxArguments {
			return command, syntaxErrorf(p.line, "the file has more than the limit of %d arguments", maxArguments)
		}
		start := p.offset()
		argument, err := p.parseArgument()
		if err != nil {
			return command, err
		}
		if p.length > 0 {
			layout.ArgSpans = append(layout.ArgSpans, Span{Start: start, End: p.offset()})
		}
		command.Args = append(command.Args, argument)
	}
}

// parseArgument reads one argument. p.rest is not empty, and starts with neither white space nor a comment.
func (p *parser) parseArgument() (Argument, error) {
	switch {
	case p.rest[0] == '(' || p.rest[0] == ')':
		return Argument{Unquoted, p.take(1)}, nil
	case bracketLength(p.rest) > 0:
		text, err := p.bracket()
		return Argument{Bracketed, text}, err
	case p.rest[0] != '"':
		return Argument{Unquoted, p.take(unquotedLength(p.rest))}, nil
	}
	n := quotedLength(p.rest, "")
	if n == 0 {
		return Argument{}, &SyntaxError{p.line, "a quote is not closed"}
	}
	return Argument{Quoted, p.take(n)[1 : n-1]}, nil
}

// quotedLength measures the quoted text at the start, or returns 0 if it is not
// closed before one of the forbidden characters.
func quotedLength(text, forbidden string) int {
	for i := 1; i < len(text) && strings.IndexByte(forbidden, text[i]) < 0; i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return 0
}

// unquotedLength measures the unquoted argument at the start, which may hold the legacy forms -DA="b c" and $(MAKE).
func unquotedLength(text string) int {
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case ' ', '\t', '\r', '\n', '(', ')', '#':
			return i
		case '\\':
			i++
		case '"':
			n := quotedLength(text[i:], "\n()#")
			if n == 0 {
				return i
			}
			i += n - 1
		case '$':
			if name, ok := strings.CutPrefix(text[i:], "$("); ok {
				if n := cmaketext.IdentifierLength(name); strings.HasPrefix(name[n:], ")") {
					i += n + 2
				}
			}
		}
	}
	return len(text)
}

// bracketLength measures an opening such as [==[, or returns 0.
func bracketLength(text string) int {
	inner, ok := strings.CutPrefix(text, "[")
	if rest := strings.TrimLeft(inner, "="); ok && strings.HasPrefix(rest, "[") {
		return len(text) - len(rest) + 1
	}
	return 0
}

// bracket reads a bracket argument or comment. It returns the text inside, less a leading newline.
func (p *parser) bracket() (string, error) {
	n := bracketLength(p.rest)
	closing := "]" + p.rest[1:n-1] + "]"
	length := strings.Index(p.rest[n:], closing)
	if length < 0 {
		return "", syntaxErrorf(p.line, "a bracket has no closing %.40s", closing)
	}
	return strings.TrimPrefix(p.take(n + length + n)[n:n+length], "\n"), nil
}
