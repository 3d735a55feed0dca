package language

import (
	"context"
	"errors"
	"log"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bazel-contrib/bazel-gazelle/v2/cmd/gazelle/update"
	"github.com/bazelbuild/bazel-gazelle/language"
	"github.com/bazelbuild/bazel-gazelle/rule"
	"github.com/rogpeppe/go-internal/testscript"
)

// filesLang stands for another language. It lists each folder's .txt and .bzl files.
type filesLang struct{ language.BaseLang }

func (*filesLang) Name() string { return "files" }

func (*filesLang) Kinds() map[string]rule.KindInfo {
	return map[string]rule.KindInfo{"filegroup": {MergeableAttrs: map[string]bool{"srcs": true}}}
}

func (*filesLang) GenerateRules(args language.GenerateArgs) language.GenerateResult {
	files := slices.DeleteFunc(slices.Clone(args.RegularFiles), func(name string) bool {
		return path.Ext(name) != ".txt" && path.Ext(name) != ".bzl"
	})
	if len(files) == 0 {
		return language.GenerateResult{}
	}
	group := rule.NewRule("filegroup", "files")
	group.SetAttr("srcs", files)
	return language.GenerateResult{Gen: []*rule.Rule{group}, Imports: []any{nil}}
}

// gazelle is what gazelle_binary builds.
func gazelle() {
	dir, err := os.Getwd()
	if err == nil {
		languages := []language.Language{NewLanguage(), &filesLang{}, &ccLang{}}
		err = update.Run(context.Background(), languages, dir, os.Args[1:])
	}
	if errors.Is(err, update.ErrDiff) {
		os.Exit(1)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gazelle": gazelle}) }

func TestGazelle(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, ".cache"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"repeat": repeat},
	})
}

// repeat is "repeat COUNT LINE FILE", which writes a file that has the line so many times.
func repeat(ts *testscript.TestScript, _ bool, args []string) {
	count, err := strconv.Atoi(args[0])
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(strings.Repeat(args[1]+"\n", count)), 0o666))
}
