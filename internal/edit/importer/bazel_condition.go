package importer

import "github.com/bazelbuild/buildtools/build"

// macro returns the function that a statement is in, or nil.
func (s *statement) macro() *statement {
	for block := s.parent; block != nil; block = block.parent {
		if _, isMacro := block.expr.(*build.DefStmt); isMacro {
			return block
		}
	}
	return nil
}

// condition returns a block that may keep a statement from running, or nil.
// A test of whether the named repository has been declared before does not count.
func (s *statement) condition(name string) *statement {
	for block := s.parent; block != s.macro(); block = block.parent {
		if isTest, ifAbsent := block.testsExistence(name); !isTest || !ifAbsent {
			return block
		}
	}
	for _, earlier := range s.file.statements {
		if earlier == s {
			break
		}
		if _, returns := earlier.expr.(*build.ReturnStmt); returns && earlier.macro() == s.macro() {
			if isTest, ifAbsent := earlier.parent.testsExistence(name); !isTest || ifAbsent {
				return earlier.parent
			}
		}
	}
	return nil
}

// testsExistence reports whether a block only asks for a repository, and whether it runs if there is none.
func (s *statement) testsExistence(name string) (isTest, ifAbsent bool) {
	test, isIf := s.expr.(*build.IfStmt)
	if !isIf || len(test.False) > 0 {
		return false, false
	}
	isName := func(expr build.Expr) bool { return isString(expr, name) || identName(expr) == "name" }
	asks := func(expr build.Expr) bool {
		call, isCall := expr.(*build.CallExpr)
		return isCall && build.FormatString(call.X) == "native.existing_rule" && holds(call, isName)
	}
	switch condition := test.Cond.(type) {
	case *build.UnaryExpr:
		return condition.Op == "not" && asks(condition.X), true
	case *build.BinaryExpr:
		if condition.Op == "in" || condition.Op == "not in" {
			return isName(condition.X), condition.Op == "not in"
		}
		return asks(condition.X) && identName(condition.Y) == "None", condition.Op == "=="
	}
	return asks(test.Cond), false
}

// otherCall returns another statement of the same function that is a call and may have an effect, or nil.
func (s *statement) otherCall() *statement {
	for _, other := range s.file.statements {
		rule := other.rule()
		if rule != nil && other != s && other.macro() == s.macro() && rule.Kind() != "fail" && rule.Kind() != "print" {
			return other
		}
	}
	return nil
}
