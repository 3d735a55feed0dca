package cmakeeval

import "fmt"

// A Statement is a command with the commands that it governs.
type Statement struct {
	Command
	// Body belongs to if, elseif, else, foreach, while, function, macro and block.
	Body []Statement
	// Else is the elseif or else that follows an if or an elseif.
	Else *Statement
}

// maxNesting keeps the recursion of this package and its callers bounded.
const maxNesting = 500

// ParseTree is [Parse] with each block's commands nested in it.
func ParseTree(text string) ([]Statement, error) {
	commands, err := Parse(text)
	if err != nil {
		return nil, err
	}
	n := nester{commands}
	body, err := n.body(0)
	if err == nil && len(n.rest) > 0 {
		return nil, &SyntaxError{n.rest[0].Line, n.rest[0].Name + "() is outside its block"}
	}
	return body, err
}

type nester struct{ rest []Command }

// body reads up to the command that ends or divides the current block.
func (n *nester) body(depth int) ([]Statement, error) {
	var body []Statement
	for len(n.rest) > 0 {
		statement := Statement{Command: n.rest[0]}
		switch statement.Name {
		case "elseif", "else", "endif", "endforeach", "endwhile", "endfunction", "endmacro", "endblock":
			return body, nil
		case "if", "foreach", "while", "function", "macro", "block":
			if err := n.block(&statement, "end"+statement.Name, depth+1); err != nil {
				return nil, err
			}
		default:
			n.rest = n.rest[1:]
		}
		body = append(body, statement)
	}
	return body, nil
}

func (n *nester) block(s *Statement, end string, depth int) (err error) {
	if depth > maxNesting {
		return &SyntaxError{s.Line, fmt.Sprintf("blocks are nested more than %d deep", maxNesting)}
	}
	n.rest = n.rest[1:]
	if s.Body, err = n.body(depth); err != nil {
		return err
	}
	if len(n.rest) > 0 {
		switch next := n.rest[0]; {
		case next.Name == end:
			n.rest = n.rest[1:]
			return nil
		case end == "endif" && s.Name != "else" && (next.Name == "elseif" || next.Name == "else"):
			s.Else = &Statement{Command: next}
			return n.block(s.Else, end, depth+1)
		}
	}
	return &SyntaxError{s.Line, fmt.Sprintf("%s() has no %s()", s.Name, end)}
}
