package buildfile

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/project/lockfile"
	"github.com/lockstep-build/lockstep/internal/text/input"
	"github.com/lockstep-build/lockstep/internal/text/jsonc"
	"github.com/lockstep-build/lockstep/resolver"
)

// RecordsFolder is the part of the output folder that holds all records.
const RecordsFolder = "targets"

// RecordFormat is the newest format of a record that this version reads, and the one that it writes.
const RecordFormat = 2

// AttributesFile keeps git from converting the line ends in a repository's folder.
const AttributesFile = ".gitattributes"

// InTreeFolder is the folder of a fetched tree that gets the files that the configure step made.
const InTreeFolder = ".lockstep"

// StandardFile is the file of the rules folder that a tree gets, in its [InTreeFolder], for a [Standard].
const StandardFile = "standard.bzl"

// RootFolder stands for the repository's own path, at the start of the second word of an item of copts.
const RootFolder = "$(ROOT)"

// A Record holds the rules that were translated from a package's CMake build on one platform.
type Record struct {
	Format int `json:"format"`
	// Platform is "system-cpu".
	Platform string `json:"platform"`
	Inputs   Inputs `json:"inputs"`
	// Tree is the digest of the tree that was configured.
	Tree string `json:"tree"`
	// Needs maps the key of each package that the rules refer to, to its repository.
	Needs map[string]string `json:"needs,omitempty"`
	// NeededInputs maps each of those keys to the [Inputs.Digest] that the package had, if it has a source.
	NeededInputs map[string]string `json:"needed_inputs,omitempty"`
	// NeededModules maps those that have registry= to the module's name and the values of label=.
	NeededModules map[string]string `json:"needed_modules,omitempty"`
	// Lacked are the names that the package has searched for, and that were hidden since the manifest lacked them.
	Lacked []string `json:"lacked,omitempty"`
	// Withheld maps the key of each package that it has searched for, and that CMake cannot build, to its [Inputs.Digest].
	Withheld map[string]string `json:"withheld,omitempty"`
	// Rewritten maps each path of the tree that the package's own CMake build
	// changes to what it may then hold: a SHA-256, [Removed] or [AnyContent].
	Rewritten map[string][]string `json:"rewritten,omitempty"`

	// Main names the rule that the repository's own name stands for.
	Main  string `json:"main"`
	Rules []Rule `json:"rules"`
	// Files are the paths of the files that the configure step made, below the platform's folder.
	Files []string `json:"files,omitempty"`
	// Headers maps each way to spell a public header to the rule that has it.
	Headers map[string]string `json:"headers,omitempty"`
}

const (
	// Removed stands for the content of a file that is gone.
	Removed = "removed"
	// AnyContent stands for that of a file which differs from build to build, and which no library uses.
	AnyContent = "any"
)

// Rewrites reports whether the package's own CMake build leaves a path with a SHA-256, which is "" for no file.
func (r *Record) Rewrites(name, digest string) bool {
	return slices.Contains(r.Rewritten[name], cmp.Or(digest, Removed)) || slices.Contains(r.Rewritten[name], AnyContent)
}

// Inputs are what the manifest and the settings contribute to a record. It is stale once they change.
type Inputs struct {
	Source       lockfile.Source `json:"source"`
	Patches      []string        `json:"patches,omitempty"`
	Options      []string        `json:"options,omitempty"`
	SourceSubdir string          `json:"source_subdir,omitempty"`
	MainTarget   string          `json:"main_target,omitempty"`
	SkipTargets  []string        `json:"skip_targets,omitempty"`
	// SystemLibraries are the values of system_library=.
	SystemLibraries []string `json:"system_libraries,omitempty"`
}

// Digest returns a short text that changes with the inputs.
func (in Inputs) Digest() string { return fmt.Sprintf("%.8x", sha256.Sum256(jsonc.Encode(in))) }

// Change names the first input that differs now, in words that follow "made from", or returns "".
func (in Inputs) Change(now Inputs) string {
	switch {
	case in.Source != now.Source:
		return "another version"
	case !slices.Equal(in.Patches, now.Patches):
		return "other patches"
	case !slices.Equal(in.Options, now.Options) || in.SourceSubdir != now.SourceSubdir:
		return "other options"
	case in.MainTarget != now.MainTarget || !slices.Equal(in.SkipTargets, now.SkipTargets):
		return "other settings"
	case !slices.Equal(in.SystemLibraries, now.SystemLibraries):
		return "other system libraries"
	}
	return ""
}

// A Mode says in which of Bazel's compilation modes a rule holds.
type Mode string

const (
	// AnyMode is for a rule that is the same in CMake's Release and Debug builds.
	AnyMode Mode = ""
	// OptMode is for "-c opt", and has the Release build.
	OptMode Mode = "opt"
	// DebugMode is for "-c dbg" and "-c fastbuild", which both leave assertions on. It has the Debug build.
	DebugMode Mode = "debug"
)

// A Standard limits how a library follows the user's language standard. If it has both values, they are equal.
type Standard struct {
	// Default, such as "c++11", applies if the user has chosen none.
	Default string `json:"default,omitempty"`
	// Minimum replaces an older one.
	Minimum string `json:"minimum,omitempty"`
}

// A Rule is one cc_library. A record has it once for AnyMode, or once for each of the other two.
type Rule struct {
	Name string `json:"name"`
	Mode Mode   `json:"mode,omitempty"`
	// Public is false for the parts that a public rule is made of.
	Public     bool `json:"public,omitempty"`
	AlwaysLink bool `json:"alwayslink,omitempty"`
	// Lists holds the attributes that are lists of strings.
	Lists map[string][]string `json:"lists,omitempty"`
	// Standard is empty for a rule that has the user's standard whatever it is, or a fixed one in its copts.
	Standard Standard `json:"standard,omitzero"`
	// Globs, less Excluded, add to hdrs.
	Globs    []string `json:"globs,omitempty"`
	Excluded []string `json:"excluded,omitempty"`
	// StripIncludePrefix and IncludePrefix put headers at their installed paths.
	StripIncludePrefix string `json:"strip_include_prefix,omitempty"`
	IncludePrefix      string `json:"include_prefix,omitempty"`
	// Comment says what users of the rule must know.
	Comment string `json:"comment,omitempty"`
}

// RecordDir returns the path of the folder with a repository's records, given the output folder.
func RecordDir(out, repo string) string { return path.Join(out, RecordsFolder, repo) }

// MergedFile returns the path of the BUILD file that is merged from a repository's records.
func MergedFile(out, repo string) string { return path.Join(RecordDir(out, repo), repo+".BUILD") }

// Paths returns the path of the record itself and then those of its files, below its repository's folder.
func (r *Record) Paths() []string {
	paths := []string{r.Platform + ".json"}
	for _, file := range r.Files {
		paths = append(paths, path.Join(r.Platform, file))
	}
	return paths
}

// LinkedOutside returns a target of another repository that the rules link and that is not among those given, or "".
func (r *Record) LinkedOutside(repo string, targets []string) string {
	for _, rule := range r.Rules {
		for _, label := range rule.links() {
			if target, ok := strings.CutPrefix(label, "@"+repo+"//:"); ok && !slices.Contains(targets, target) {
				return target
			}
		}
	}
	return ""
}

// Bytes returns the record's text.
func (r *Record) Bytes() []byte { return jsonc.Encode(r) }

// ReadRecords returns the records of an output folder by repository, each list sorted by platform.
// A record that cannot be read is reported to diagnostics, and left out.
func ReadRecords(fsys fs.FS, out string, diagnostics *resolver.Diagnostics) map[string][]*Record {
	all := map[string][]*Record{}
	repos, _ := fs.ReadDir(fsys, path.Join(out, RecordsFolder)) // most projects have none
	for _, repo := range repos {
		dir := RecordDir(out, repo.Name())
		entries, _ := fs.ReadDir(fsys, dir)
		for _, entry := range entries {
			platform, ok := strings.CutSuffix(entry.Name(), ".json")
			if !ok || !strings.Contains(platform, "-") {
				continue
			}
			if record := readRecord(fsys, path.Join(dir, entry.Name()), platform, diagnostics); record != nil {
				all[repo.Name()] = append(all[repo.Name()], record)
			}
		}
	}
	return all
}

func readRecord(fsys fs.FS, file, platform string, diagnostics *resolver.Diagnostics) *Record {
	const remedy = "restore the file, or delete it and run `lockstep targets`"
	var record Record
	read, err := input.Read(fsys, file, input.MaxMade)
	fault := jsonc.Decode(read.Text, &record)
	isOutside := func(name string) bool { return !fs.ValidPath(name) }
	pos := resolver.Position{File: file}
	switch {
	case err != nil:
		diagnostics.Errorf(pos, "", "cannot read the record: %v; %s", err, remedy)
	case record.Format > RecordFormat:
		diagnostics.Errorf(pos, "", "this version of lockstep reads only format %d; upgrade it", RecordFormat)
	case fault != nil:
		diagnostics.Errorf(resolver.Position{File: file, Line: fault.Line}, "", "%s; %s", fault.Cause, remedy)
	case record.Platform != platform || slices.ContainsFunc(record.Files, isOutside):
		diagnostics.Errorf(pos, "", "the record is damaged; %s", remedy)
	default:
		return &record
	}
	return nil
}
