package language

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/bazelbuild/bazel-gazelle/config"
	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/bazel-gazelle/repo"
	"github.com/bazelbuild/bazel-gazelle/resolve"
	"github.com/bazelbuild/bazel-gazelle/rule"
)

// ccLang makes a program of each main.cc, and asks Gazelle about its includes as gazelle_cc does.
type ccLang struct{ language.BaseLang }

func (*ccLang) Name() string { return "cc" }

func (*ccLang) Kinds() map[string]rule.KindInfo {
	return map[string]rule.KindInfo{"cc_binary": {ResolveAttrs: map[string]bool{"deps": true}}}
}

func (*ccLang) GenerateRules(args language.GenerateArgs) language.GenerateResult {
	text, err := os.ReadFile(filepath.Join(args.Dir, "main.cc"))
	if err != nil {
		return language.GenerateResult{}
	}
	includes := regexp.MustCompile(`#include ([<"])(.*)[>"]`).FindAllStringSubmatch(string(text), -1)
	return language.GenerateResult{Gen: []*rule.Rule{rule.NewRule("cc_binary", "main")}, Imports: []any{includes}}
}

func (*ccLang) Resolve(
	c *config.Config, index *resolve.RuleIndex, _ *repo.RemoteCache, r *rule.Rule, imports any, from label.Label,
) {
	var deps []string
	for _, include := range imports.([][]string) {
		spellings := []string{include[2]}
		if include[1] == `"` {
			spellings = []string{path.Join(from.Pkg, include[2]), include[2]}
		}
		for _, spelling := range spellings {
			for _, found := range index.FindRulesByImportWithConfig(c, resolve.ImportSpec{Lang: "cc", Imp: spelling}, "cc") {
				deps = append(deps, found.Label.Rel(from.Repo, from.Pkg).String())
			}
		}
	}
	slices.Sort(deps)
	r.SetAttr("deps", slices.Compact(deps))
}
