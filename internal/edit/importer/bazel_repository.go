package importer

import (
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"
)

// A repository is a statement that declares one, with the ways in which Bazel comes to it.
type repository struct {
	*statement
	// starts are the statements of WORKSPACE that lead to it.
	starts []*statement
	// outermost is the macro that WORKSPACE calls on that way, and that other projects may call too. It may be nil.
	outermost *statement
	// isInBzlmod reports that MODULE.bazel, an extension or WORKSPACE.bzlmod leads to it. Those get the repository
	// from lockstep's extension, and must not declare a second.
	isInBzlmod bool
}

// callsMacro reports whether the package's own macro takes the statement's place. A macro then serves other projects
// as it did, and a WORKSPACE keeps its order, which matters if it goes on to load from other repositories.
func (r *repository) callsMacro() bool {
	isNeededThere := r.macro() != nil || r.precedesLoad()
	return isNeededThere && !r.isInBzlmod
}

// precedesLoad reports whether a later statement of the file loads other code than Bazel's own and lockstep's.
func (s *statement) precedesLoad() bool {
	isOurs := func(symbol *build.Ident) bool { return strings.HasPrefix(symbol.Name, "lockstep_") }
	later := s.file.statements[slices.Index(s.file.statements, s)+1:]
	return slices.ContainsFunc(later, func(other *statement) bool {
		load, isLoad := other.expr.(*build.LoadStmt)
		return isLoad && !strings.HasPrefix(load.Module.Value, "@bazel_tools//") && !slices.ContainsFunc(load.From, isOurs)
	})
}

// earlyStarts returns the statements of WORKSPACE before which the package's macro is called, since they
// no longer declare the repository.
func (r *repository) earlyStarts() []*statement {
	return slices.DeleteFunc(slices.Clone(r.starts), func(s *statement) bool { return !r.isInBzlmod || !s.precedesLoad() })
}
