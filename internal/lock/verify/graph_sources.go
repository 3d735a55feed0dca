package verify

// This file finds where the repositories of Bazel's graph come from. It reads only the modules' own files.

import (
	"bytes"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bazelbuild/bazel-gazelle/label"
	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/upstream"
	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// An extension is what declares some repositories of the graph.
type extension struct {
	// file is the label of its .bzl file inside its module, and name is its name there. Both are "" if
	// they are not known, and for the repositories of use_repo_rule.
	file, name string
	// isRepoRule marks the repositories of use_repo_rule.
	isRepoRule bool
	// sources are the files that may declare its repositories.
	sources []*starlark.File
	// tags are the calls by which the module that imports them configures it.
	tags []build.Expr
}

// isLocksteps reports whether lockstep generated the extension, for whichever module.
func (x extension) isLocksteps() bool {
	header := []byte(strings.TrimSpace(output.Header))
	return x.file != "" && len(x.sources) > 0 && bytes.HasPrefix(x.sources[0].Text, header)
}

// moduleFolders reads the files of the modules that Bazel has fetched. A broken file is for Bazel to report.
type moduleFolders struct {
	root, external string
}

func (f moduleFolders) dir(repo canonical) string {
	if repo == rootRepo {
		return f.root
	}
	return filepath.Join(f.external, string(repo))
}

func (f moduleFolders) has(repo canonical) bool {
	_, err := os.Stat(f.dir(repo))
	return err == nil
}

func (f moduleFolders) moduleFiles(module canonical) []*starlark.File {
	return workspace.Open(os.DirFS(f.dir(module))).ModuleFiles(new(resolver.Diagnostics))
}

// version returns the one that a module declares, or "".
func (f moduleFolders) version(module canonical) string {
	for _, file := range f.moduleFiles(module) {
		for _, rule := range file.Rules("module") {
			return rule.AttrString("version")
		}
	}
	return ""
}

// extensionOf reads how a module gets a repository that it has under a name.
func (f moduleFolders) extensionOf(user canonical, name string, repo canonical) (x extension, found bool) {
	for _, file := range f.moduleFiles(user) {
		// A variable may be assigned again, so the statements are read in order.
		proxies := map[string]*build.Rule{}
		for _, stmt := range file.Stmt {
			if assignment, ok := stmt.(*build.AssignExpr); ok {
				if call, ok := assignment.RHS.(*build.CallExpr); ok {
					proxies[build.FormatString(assignment.LHS)] = build.NewRule(call)
				}
			}
			call, ok := stmt.(*build.CallExpr)
			if !ok {
				continue
			}
			rule := build.NewRule(call)
			if proxy := proxies[rule.Kind()]; proxy != nil && rule.ExplicitName() == name {
				return extension{isRepoRule: true, sources: []*starlark.File{file}}, true
			}
			if rule.Kind() == "use_repo" && importsAs(call, name) {
				proxy := build.FormatString(call.List[0])
				x, found = f.readExtension(repo.host(), proxies[proxy])
				x.tags = tagsOf(file, proxy)
				return x, found
			}
		}
	}
	return extension{}, false
}

func tagsOf(file *starlark.File, proxy string) []build.Expr {
	var tags []build.Expr
	for _, rule := range file.Rules("") {
		if strings.HasPrefix(rule.Kind(), proxy+".") {
			tags = append(tags, rule.Call)
		}
	}
	return tags
}

// mentionedUpstreams returns the projects of all addresses in the extension's files and tags, whatever their use.
func (x extension) mentionedUpstreams() []string {
	var projects []string
	visit := func(expr build.Expr, _ []build.Expr) {
		if text, ok := expr.(*build.StringExpr); ok && forge.IsRemote(text.Value) && !strings.HasPrefix(text.Value, "/") {
			address := textOf(nil, text)
			projects = append(projects, projectsOf([]string{address}, address)...)
		}
	}
	for _, file := range x.sources {
		build.Walk(file.File, visit)
	}
	for _, tag := range x.tags {
		build.Walk(tag, visit)
	}
	return projects
}

// importsAs reports whether a use_repo call brings a name into scope.
func importsAs(call *build.CallExpr, name string) bool {
	return slices.ContainsFunc(call.List, func(arg build.Expr) bool {
		switch arg := arg.(type) {
		case *build.StringExpr:
			return arg.Value == name
		case *build.AssignExpr:
			return build.FormatString(arg.LHS) == name
		case *build.UnaryExpr: // **{"a-name": "repository"}
			return strings.Contains(build.FormatString(arg), starlark.Quote(name)+":")
		}
		return false
	})
}

// readExtension reads the extension that a use_extension call names, which may be nil, from the module that has it.
func (f moduleFolders) readExtension(host canonical, use *build.Rule) (x extension, found bool) {
	if use == nil {
		return x, false
	}
	target := starlark.FirstArgument(use.Call, "extension_bzl_file")
	x.name = use.AttrString("extension_name")
	if len(use.Call.List) > 1 {
		if name, ok := use.Call.List[1].(*build.StringExpr); ok {
			x.name = name.Value
		}
	}
	if target == nil || x.name == "" {
		return extension{}, false
	}
	parsed, err := label.Parse(target.Value)
	if err != nil {
		return extension{}, false
	}
	x.file = "//" + parsed.Pkg + ":" + parsed.Name
	x.sources = f.withLoads(host, parsed)
	return x, true
}

// withLoads returns a .bzl file of a module, and those of the same module that it loads.
func (f moduleFolders) withLoads(module canonical, first label.Label) []*starlark.File {
	var files []*starlark.File
	labels := []label.Label{label.New("", first.Pkg, first.Name)}
	for i := 0; i < len(labels); i++ {
		file := starlark.Load(os.DirFS(f.dir(module)), path.Join(labels[i].Pkg, labels[i].Name), new(resolver.Diagnostics))
		if file == nil {
			continue
		}
		files = append(files, file)
		for _, stmt := range file.Stmt {
			load, ok := stmt.(*build.LoadStmt)
			if !ok {
				continue
			}
			loaded, err := label.Parse(load.Module.Value)
			if loaded = loaded.Abs("", labels[i].Pkg); err == nil && loaded.Repo == "" && !slices.Contains(labels, loaded) {
				labels = append(labels, loaded)
			}
		}
	}
	return files
}

// declaredUpstreams returns the upstreams of the calls that give an attribute a value, such as name = "fmt".
// known is false unless there are some, and each has a path, or an address whose project can be read.
func declaredUpstreams(files []*starlark.File, attribute, value string) (projects []string, known bool) {
	calls := 0
	plain := 0
	for _, file := range files {
		for _, rule := range file.Rules("") {
			if rule.AttrString(attribute) != value {
				continue
			}
			calls++
			found, isPlain := upstreamsOf(file, rule)
			projects = append(projects, found...)
			if isPlain {
				plain++
			}
		}
	}
	return projects, calls > 0 && plain == calls
}

// upstreamsOf returns the projects that the call of a repository rule fetches from.
func upstreamsOf(file *starlark.File, rule *build.Rule) (projects []string, isPlain bool) {
	addresses := []build.Expr{rule.Attr("url")}
	if list, ok := rule.Attr("urls").(*build.ListExpr); ok {
		addresses = append(addresses, list.List...)
	}
	var urls []string
	for _, address := range addresses {
		urls = append(urls, textOf(file, address))
	}
	projects = projectsOf(urls, textOf(file, rule.Attr("remote")))
	return projects, len(projects) > 0 || rule.AttrString("path") != ""
}

func projectsOf(urls []string, remote string) []string {
	projects := []string{upstream.OfRemote(remote).Project}
	for _, url := range urls {
		projects = append(projects, upstream.OfArchive(url).Project)
	}
	return slices.DeleteFunc(projects, func(project string) bool { return project == "" })
}

// placeholder matches what the % operator and the method format replace.
var placeholder = regexp.MustCompile(`%[sd]|\{\w*\}`)

// textOf returns the value of a string expression, with a hole for each part that is computed, such as a version.
func textOf(file *starlark.File, expr build.Expr) string {
	hole := partial.Hole("")
	switch expr := expr.(type) {
	case *build.StringExpr:
		return placeholder.ReplaceAllString(expr.Value, hole)
	case *build.Ident:
		if value := file.Constant(expr.Name); value != nil {
			return textOf(file, value)
		}
	case *build.BinaryExpr:
		if expr.Op == "+" {
			return textOf(file, expr.X) + textOf(file, expr.Y)
		}
		if expr.Op == "%" {
			return textOf(file, expr.X)
		}
	case *build.CallExpr:
		if method, ok := expr.X.(*build.DotExpr); ok && method.Name == "format" {
			return textOf(file, method.X)
		}
	}
	return hole
}
