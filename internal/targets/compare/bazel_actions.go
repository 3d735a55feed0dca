package compare

import (
	"encoding/json"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/fetch/srctree"
)

// An action is one of Bazel's compile commands. Its paths start at the execution root.
type action struct {
	// label is that of its rule.
	label string
	// words are the command, less "-c" and the source.
	words  []string
	source string
	// env holds its variables, as NAME=VALUE.
	env      []string
	inputSet *fileSet
	root     *execRoot
}

// A fileSet is a set of files. Sets share their parts, so that those of many actions take little memory.
type fileSet struct {
	files []string
	parts []*fileSet
}

// inputs returns the files that the action may read.
func (a *action) inputs() map[string]bool {
	files := map[string]bool{}
	seen := map[*fileSet]bool{}
	for pending := []*fileSet{a.inputSet}; len(pending) > 0; pending = pending[1:] {
		if set := pending[0]; !seen[set] {
			seen[set] = true
			pending = append(pending, set.parts...)
			for _, file := range set.files {
				files[file] = true
			}
		}
	}
	return files
}

// outputFolder matches the folder of an action's outputs, and captures the compilation mode.
var outputFolder = regexp.MustCompile(` -o bazel-out/[^/]*-(opt|dbg|fastbuild)[-/]`)

// mode returns the action's compilation mode, or "" if its command does not tell.
func (a *action) mode() string {
	if match := outputFolder.FindStringSubmatch(strings.Join(a.words, " ")); match != nil {
		return match[1]
	}
	return ""
}

// hasGeneratedInput reports whether Bazel must make a file before the source can be preprocessed.
func (a *action) hasGeneratedInput() bool {
	for file := range a.inputs() {
		isNeverIncluded := path.Ext(file) == ".cppmap" || strings.Contains(file, "/_middlemen/")
		if isGenerated(file) && !isNeverIncluded {
			return true
		}
	}
	return false
}

// checkInputs fails if Bazel could not make one of the action's headers.
// The preprocessor would not always say so, since it may find another of that name.
func (a *action) checkInputs() error {
	var missing []string
	for file := range a.inputs() {
		isCode := srctree.IsHeader(file) || srctree.IsSource(file)
		if isGenerated(file) && isCode && isMissing(a.root.path(file)) {
			missing = append(missing, file)
		}
	}
	if missing != nil {
		return fmt.Errorf("%s cannot make %s; see why with `bazel build %s`", bazelSide, slices.Min(missing), a.label)
	}
	return nil
}

// An actionGraph is what "bazel aquery --output=jsonproto" prints.
type actionGraph struct {
	Actions []struct {
		TargetID, ConfigurationID int
		Arguments                 []string
		EnvironmentVariables      []struct{ Key, Value string }
		InputDepSetIDs            []int
	}
	Targets []struct {
		ID    int
		Label string
	}
	Configuration []struct {
		ID     int
		IsTool bool
	}
	DepSetOfFiles []struct {
		ID                                     int
		DirectArtifactIDs, TransitiveDepSetIDs []int
	}
	Artifacts     []struct{ ID, PathFragmentID int }
	PathFragments []pathFragment
}

// A pathFragment is the last part of a path.
type pathFragment struct {
	ID, ParentID int
	Label        string
}

// readActions returns the compile commands of some rules. It adds those of their
// dependencies in the project that compile a file of another repository, which may be a package's.
func (s *bazelSession) readActions(roots []string, root *execRoot) ([]*action, error) {
	out, err := s.analyse("aquery", `mnemonic("CppCompile|ObjcCompile", deps(`+setOf(roots)+`))`, "--output=jsonproto")
	if err != nil || len(out) == 0 {
		return nil, err
	}
	var graph actionGraph
	if err := json.Unmarshal(out, &graph); err != nil {
		return nil, fmt.Errorf("cannot read what `bazel aquery` prints: %w", err)
	}
	const noParamFiles = "--features=-compiler_param_file"
	if graph.hasParamFiles() && !slices.Contains(s.Flags, noParamFiles) {
		s.Flags = append(s.Flags, noParamFiles) // such a file is written only when its action runs
		return s.readActions(roots, root)
	}
	isRoot := map[string]bool{}
	for _, label := range roots {
		isRoot[label] = true
	}
	return slices.DeleteFunc(graph.actions(root), func(a *action) bool {
		repo, _ := splitLabel(a.label)
		compilesForeignSource := repo == "" && strings.HasPrefix(a.source, "external/")
		return !isRoot[a.label] && !compilesForeignSource
	}), nil
}

func (g *actionGraph) hasParamFiles() bool {
	for _, a := range g.Actions {
		if len(a.Arguments) == 2 && strings.HasPrefix(a.Arguments[1], "@") {
			return true
		}
	}
	return false
}

// actions returns those that compile a source for the target platform, and not for a tool of the build.
func (g *actionGraph) actions(root *execRoot) []*action {
	labels := map[int]string{}
	for _, target := range g.Targets {
		labels[target.ID] = canonical(target.Label)
	}
	isTool := map[int]bool{}
	for _, configuration := range g.Configuration {
		isTool[configuration.ID] = configuration.IsTool
	}
	sets := g.fileSets()
	var actions []*action
	for _, raw := range g.Actions {
		i := slices.Index(raw.Arguments, "-c")
		// With the feature parse_headers, Bazel also checks each header on its own.
		checksHeader := slices.Contains(raw.Arguments, "-fsyntax-only")
		if isTool[raw.ConfigurationID] || i < 1 || i+1 == len(raw.Arguments) || checksHeader {
			continue
		}
		a := &action{label: labels[raw.TargetID], source: raw.Arguments[i+1], inputSet: &fileSet{}, root: root}
		a.words = slices.Concat(raw.Arguments[:i], raw.Arguments[i+2:])
		for _, variable := range raw.EnvironmentVariables {
			a.env = append(a.env, variable.Key+"="+variable.Value)
		}
		for _, id := range raw.InputDepSetIDs {
			a.inputSet.parts = append(a.inputSet.parts, sets[id])
		}
		actions = append(actions, a)
	}
	return actions
}

// fileSets returns the graph's sets of files, by their IDs.
func (g *actionGraph) fileSets() map[int]*fileSet {
	fragments := map[int]pathFragment{}
	for _, fragment := range g.PathFragments {
		fragments[fragment.ID] = fragment
	}
	files := map[int]string{}
	for _, artifact := range g.Artifacts {
		for id := artifact.PathFragmentID; id != 0; id = fragments[id].ParentID {
			files[artifact.ID] = path.Join(fragments[id].Label, files[artifact.ID])
		}
	}
	sets := map[int]*fileSet{}
	for _, set := range g.DepSetOfFiles {
		sets[set.ID] = &fileSet{}
	}
	for _, set := range g.DepSetOfFiles {
		for _, id := range set.DirectArtifactIDs {
			sets[set.ID].files = append(sets[set.ID].files, files[id])
		}
		for _, id := range set.TransitiveDepSetIDs {
			sets[set.ID].parts = append(sets[set.ID].parts, sets[id])
		}
	}
	return sets
}

// listHeaders is the expression with which "bazel cquery" prints a target's label and its headers, with tabs between.
const listHeaders = `"\t".join([str(target.label)] + [file.path` +
	` for name, info in (providers(target) or {}).items() if name.endswith("CcInfo")` +
	` for file in info.compilation_context.headers.to_list()])`

// addHeaders adds the headers of some rules to the inputs of the actions that may include them.
// Without --include_pruned_inputs, which Bazel 7 lacks and an early Bazel 8 may, aquery leaves them out of
// an action's inputs until it has run, and then lists only those that it has read.
func (s *bazelSession) addHeaders(build *BazelBuild, labels []string) error {
	out, err := s.analyse("cquery", setOf(labels), "--output=starlark", "--starlark:expr="+listHeaders)
	headers := map[string]*fileSet{}
	for text := range strings.Lines(string(out)) {
		words := strings.Split(strings.TrimRight(text, "\r\n"), "\t")
		headers[canonical(words[0])] = &fileSet{files: words[1:]}
	}
	for _, a := range build.actions {
		for _, label := range build.rules.headerSources(a.label) {
			if set := headers[label]; set != nil {
				a.inputSet.parts = append(a.inputSet.parts, set)
			}
		}
	}
	return err
}
