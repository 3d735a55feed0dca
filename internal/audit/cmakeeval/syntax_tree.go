package cmakeeval

import "strings"

// A statement is a command with the commands that it governs.
type statement struct {
	Command
	// Body belongs to if, elseif, else, foreach, while, function, macro and block.
	Body []statement
	// Else is the elseif or else that follows an if or an elseif.
	Else *statement
}

// isDefinition reports whether s is a function() or a macro().
func (s *statement) isDefinition() bool { return s.Name == "function" || s.Name == "macro" }

// definedName returns the name that a function() or a macro() defines, in lower case. s must have an argument.
func (s *statement) definedName() string { return strings.ToLower(s.Args[0].Text) }

// maxNesting bounds the depth of blocks, and so the recursion of whatever walks a tree.
const maxNesting = 500

// parseTree is [ParseCommands] with each block's commands nested in it.
func parseTree(text string) ([]statement, error) {
	commands, err := ParseCommands(text)
	if err != nil {
		return nil, err
	}
	b := treeBuilder{commands}
	body, err := b.statements(0)
	if err == nil && len(b.rest) > 0 {
		return nil, &SyntaxError{b.rest[0].Line, b.rest[0].Name + "() is outside its block"}
	}
	return body, err
}

// A treeBuilder nests a flat list of commands into blocks.
type treeBuilder struct {
	// rest holds the commands that have not been placed yet.
	rest []Command
}

// statements reads up to the command that ends or divides the current block.
func (b *treeBuilder) statements(depth int) ([]statement, error) {
	var body []statement
	for len(b.rest) > 0 {
		s := statement{Command: b.rest[0]}
		switch s.Name {
		case "elseif", "else", "endif", "endforeach", "endwhile", "endfunction", "endmacro", "endblock":
			return body, nil
		case "if", "foreach", "while", "function", "macro", "block":
			if err := b.fillBlock(&s, "end"+s.Name, depth+1); err != nil {
				return nil, err
			}
		default:
			b.rest = b.rest[1:]
		}
		body = append(body, s)
	}
	return body, nil
}

// fillBlock reads the block that s opens, through the command named end, and sets s.Body and s.Else.
func (b *treeBuilder) fillBlock(s *statement, end string, depth int) (err error) {
	if depth > maxNesting {
		return syntaxErrorf(s.Line, "blocks are nested more than %d deep", maxNesting)
	}
	b.rest = b.rest[1:]
	s.Body, err = b.statements(depth)
	if err != nil {
		return err
	}
	if len(b.rest) > 0 {
		following := b.rest[0]
		isElse := following.Name == "elseif" || following.Name == "else"
		switch {
		case following.Name == end:
			b.rest = b.rest[1:]
			return nil
		case end == "endif" && s.Name != "else" && isElse:
			s.Else = &statement{Command: following}
			return b.fillBlock(s.Else, end, depth+1)
		}
	}
	return syntaxErrorf(s.Line, "%s() has no %s()", s.Name, end)
}
