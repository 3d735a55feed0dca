package language

import (
	"github.com/bazelbuild/bazel-gazelle/config"
	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/bazel-gazelle/resolve"
)

// CrossResolve tells gazelle_cc which package has a header. Gazelle asks only
// when no rule in the workspace has it.
func (l *lockstepLang) CrossResolve(
	_ *config.Config, _ *resolve.RuleIndex, imp resolve.ImportSpec, lang string,
) []resolve.FindResult {
	if lang != "cc" || imp.Lang != "cc" || l.project == nil {
		return nil
	}
	var results []resolve.FindResult
	for _, pkg := range l.load().Plan.Packages {
		if target := pkg.Provider(imp.Imp); target != "" {
			results = append(results, resolve.FindResult{Label: label.New(pkg.Repo, "", target)})
		}
	}
	return results
}
