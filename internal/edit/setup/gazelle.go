package setup

import (
	"bytes"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/rule"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// withGazelle returns the root BUILD file with a Gazelle target that runs the extension. If it changes
// the file, it formats it as Gazelle would. defsLabel is that of the file that defines Gazelle's rules.
func withGazelle(root *starlark.File, defsLabel string, diagnostics *resolver.Diagnostics) []byte {
	if bytes.Contains(root.Text, []byte(extensionLabel)) {
		return root.Text
	}
	f, err := rule.LoadData(root.Path, "", withLF(root.Text))
	if err != nil {
		return root.Text // Opening the file has reported the fault.
	}
	hasRule := func(name string) bool {
		return find(f.Rules, func(r *rule.Rule) bool { return r.Name() == name }) != nil
	}
	// The runner is the target that a user runs, and it may name a binary with languages of its own.
	runner := find(f.Rules, func(r *rule.Rule) bool { return r.Kind() == "gazelle" })
	binary := find(f.Rules, func(r *rule.Rule) bool {
		return r.Kind() == "gazelle_binary" && runner != nil &&
			slices.Contains([]string{":" + r.Name(), "//:" + r.Name()}, runner.AttrString("gazelle"))
	})
	runnerNameIsTaken := runner == nil && hasRule("gazelle")
	runnerNamesBinary := runner != nil && runner.Attr("gazelle") != nil

	switch {
	case binary != nil && binary.Attr("languages") != nil:
		binary.SetAttr("languages", withExtension(binary.Attr("languages")))
	case hasRule("gazelle_binary") || runnerNameIsTaken || runnerNamesBinary:
		diagnostics.Warnf(resolver.Position{File: root.Path}, "",
			"lockstep cannot tell which gazelle_binary the project runs; add %q to its languages", extensionLabel)
		return root.Text
	default:
		addBinary(f, runner, defsLabel)
	}
	return withLineEndsOf(root, f.Format())
}

// withExtension adds the extension to the value of a languages attribute. It changes a literal list in place.
func withExtension(languages build.Expr) build.Expr {
	extension := &build.StringExpr{Value: extensionLabel}
	if list, ok := languages.(*build.ListExpr); ok {
		list.List = append(list.List, extension)
		list.ForceMultiLine = true
		return list
	}
	return &build.BinaryExpr{X: languages, Op: "+", Y: &build.ListExpr{List: []build.Expr{extension}}}
}

// addBinary adds a gazelle_binary with the extension, and makes the runner use it. It adds a runner if that is nil.
func addBinary(f *rule.File, runner *rule.Rule, defsLabel string) {
	load := find(f.Loads, func(l *rule.Load) bool { return l.Name() == defsLabel })
	if load == nil {
		load = rule.NewLoad(defsLabel)
		load.Insert(f, 0)
	}
	load.Add("gazelle_binary")
	binary := rule.NewRule("gazelle_binary", "gazelle_binary")
	binary.Insert(f)
	if runner == nil {
		load.Add("gazelle")
		runner = rule.NewRule("gazelle", "gazelle")
		runner.Insert(f)
		binary.SetAttr("languages", []string{extensionLabel})
	} else {
		// The target goes on doing what it did.
		load.Add("DEFAULT_LANGUAGES")
		binary.SetAttr("languages", withExtension(&build.Ident{Name: "DEFAULT_LANGUAGES"}))
	}
	runner.SetAttr("gazelle", ":gazelle_binary")
}
