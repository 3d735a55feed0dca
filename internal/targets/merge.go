package targets

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/bazelbuild/buildtools/build"

	"github.com/lockstep-build/lockstep/internal/project/buildfile"
	"github.com/lockstep-build/lockstep/internal/project/plan"
	"github.com/lockstep-build/lockstep/internal/workspace/output"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
)

// merge returns the changes that put a new record, and the generated files that it needs, in a package's folder.
// The records of other platforms stay if they are current, and the BUILD file is made from all that stay.
func (m *maker) merge(pkg *plan.Package, record *buildfile.Record, generated map[string][]byte) ([]output.File, error) {
	dir := buildfile.RecordDir(m.Plan.Out, pkg.Repo)
	files := map[string]output.File{}
	records := []*buildfile.Record{record}
	for _, old := range pkg.Records {
		if old.Platform != record.Platform {
			if m.Plan.RecordChange(pkg, old) == "" && old.Tree == record.Tree {
				records = append(records, old)
				continue
			}
			m.Diagnostics.Warnf(pkg.Pos, pkg.Name,
				"the targets for %s were stale, and are dropped; run `lockstep targets %s` for that platform again",
				old.Platform, pkg.Name)
		}
		for _, name := range old.Paths() {
			files[name] = output.File{Path: path.Join(dir, name), Absent: true}
		}
	}
	slices.SortFunc(records, func(a, b *buildfile.Record) int { return strings.Compare(a.Platform, b.Platform) })

	buildFile := buildfile.MergedFile(m.Plan.Out, pkg.Repo)
	var edited *build.File
	if file := starlark.Load(m.Workspace.FS, buildFile, m.Diagnostics); file != nil {
		edited = file.File
	}
	text, err := buildfile.FromRecords(pkg.Name, pkg.Repo, records, edited)

	write := func(name string, content []byte) {
		files[name] = output.File{Path: path.Join(dir, name), Content: content}
	}
	write(path.Base(buildFile), text)
	write(buildfile.AttributesFile, []byte("* "+output.Attributes+"\n"))
	write(record.Paths()[0], record.Bytes())
	for name, content := range generated {
		write(path.Join(record.Platform, name), content)
	}
	return slices.SortedFunc(maps.Values(files), output.ByPath), err
}
