package probe

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// This file reads what CMake's File API says of a configured build.
// The types follow its JSON replies, which cmake-file-api(7) describes.

// A Model is one configuration of a build. Its paths are absolute.
type Model struct {
	// BuildType is such as "Release", or "" for none.
	BuildType string
	// Folders are those that the build has added. The first is the top one.
	Folders []Folder
	// Targets are keyed by name.
	Targets map[string]*Target
	// Installs are the files and folders that the build installs, other than targets.
	Installs []Install
	// Compilers are keyed by language.
	Compilers map[string]Compiler
}

// A Folder is a source folder, and the build folder with which it was added.
type Folder struct{ Source, Build string }

// A Target is a CMake target that has build rules. An interface library may have none, and then is not in the model.
type Target struct {
	// Type is such as STATIC_LIBRARY, EXECUTABLE or UTILITY.
	Name, Type string
	Artifacts  []Artifact
	// Paths is the folder that defines the target.
	Paths Folder
	// Dependencies must be built first. An ID is a target's name, then "::" and a suffix.
	Dependencies []struct{ ID string }
	Sources      []struct {
		Path        string
		IsGenerated bool
	}
	CompileGroups []CompileGroup
	Link          struct{ CommandFragments []Fragment }
	// BacktraceGraph holds the calls that have given the target its settings.
	BacktraceGraph BacktraceGraph
}

// A BacktraceGraph holds calls of CMake commands. A node's fields point into the other lists.
type BacktraceGraph struct {
	Commands, Files []string
	Nodes           []struct {
		File    int
		Command *int
	}
}

// Call returns the command of a node, and its file, which may be relative to the top source folder.
// Both are "" for a node that is no call.
func (g BacktraceGraph) Call(node int) (command, file string) {
	if node >= len(g.Nodes) || g.Nodes[node].Command == nil {
		return "", ""
	}
	return strings.ToLower(g.Commands[*g.Nodes[node].Command]), g.Files[g.Nodes[node].File]
}

// A Define is NAME or NAME=VALUE. Backtrace is a node of its target's graph. The first of those is no call.
type Define struct {
	Define    string
	Backtrace int
}

// An Artifact is a file that building a target makes.
type Artifact struct{ Path string }

// A CompileGroup is a set of sources that are compiled alike. SourceIndexes point into its target's Sources.
type CompileGroup struct {
	Language                string
	LanguageStandard        struct{ Standard string }
	SourceIndexes           []int
	CompileCommandFragments []Fragment
	Includes                []Include
	PrecompileHeaders       []struct{ Header string }
	Defines                 []Define
	Sysroot                 struct{ Path string }
	Frameworks              []Include
}

// An Include is a folder in which headers are searched.
type Include struct {
	Path     string
	IsSystem bool
}

// A Fragment is a piece of a command line, quoted for a shell.
type Fragment struct{ Fragment string }

// UnmarshalJSON reads a fragment as Make or Ninja hands it to the shell. CMake doubles each "$" for those.
func (f *Fragment) UnmarshalJSON(data []byte) error {
	var written struct{ Fragment string }
	err := json.Unmarshal(data, &written)
	f.Fragment = strings.ReplaceAll(written.Fragment, `\$$`, `\$`)
	return err
}

// An Install copies From, a file or a folder, to the path To below the prefix.
type Install struct{ From, To string }

// A Compiler is the one that CMake chose for a language.
type Compiler struct {
	// ID is such as "GNU" or "AppleClang".
	Path, ID string
	// Target is the machine that a cross compiler is told to compile for, or "".
	Target string
	// Implicit holds the folders that it searches with no flag.
	Implicit struct{ IncludeDirectories, LinkDirectories []string }
}

// apiDir is the File API's folder in a build folder.
const apiDir = ".cmake/api/v1"

// queryFiles, in a build folder, ask its next configure for a model, and for what that depends on.
var queryFiles = map[string]string{
	apiDir + "/query/codemodel-v2":  "",
	apiDir + "/query/toolchains-v1": "",
	apiDir + "/query/cmakeFiles-v1": "",
}

// AskForModels makes each later configure of a build folder write what [ReadModels] reads.
func AskForModels(build string) error { return workspace.Disk(build).Write(queryFiles) }

// A reference names another file of the reply.
type reference struct{ JSONFile string }

// A replyReader decodes the files of a reply. It keeps its first error, after which it reads nothing.
type replyReader struct {
	dir string
	err error
}

func (r *replyReader) read(file string, into any) {
	if r.err != nil {
		return
	}
	var data []byte
	data, r.err = os.ReadFile(filepath.Join(r.dir, file))
	if r.err == nil {
		r.err = json.Unmarshal(data, into)
	}
}

// An index lists the files of a reply, by the names of their queries.
type index struct {
	Reply map[string]reference
	// written is when CMake wrote it.
	written time.Time
}

// openReply returns a reader for the newest reply in a build folder, and its index.
func openReply(build string) (*replyReader, index) {
	r := &replyReader{dir: filepath.Join(build, apiDir, "reply")}
	var newest index
	names, _ := fs.Glob(os.DirFS(r.dir), "index-*.json")
	if len(names) == 0 {
		r.err = errors.New("CMake wrote no reply for its File API")
		return r, newest
	}
	name := slices.Max(names) // the names sort by time
	r.read(name, &newest)
	if info, err := os.Stat(filepath.Join(r.dir, name)); err == nil {
		newest.written = info.ModTime()
	}
	return r, newest
}

// HasCurrentModels reports whether a build folder has models, and no file that its configure read has changed since.
func HasCurrentModels(build string) bool {
	r, reply := openReply(build)
	for query := range queryFiles {
		if reply.Reply[path.Base(query)].JSONFile == "" {
			return false
		}
	}
	var files struct {
		Paths  Folder
		Inputs []struct{ Path string }
	}
	r.read(reply.Reply["cmakeFiles-v1"].JSONFile, &files)
	for _, input := range files.Inputs {
		// CMake also lists files that the configure step made and then removed.
		if info, err := os.Stat(absolute(files.Paths.Source, input.Path)); err == nil && info.ModTime().After(reply.written) {
			return false
		}
	}
	// CMake writes the cache just after the reply, and a later configure that fails writes only the cache.
	cache, err := os.Stat(filepath.Join(build, "CMakeCache.txt"))
	return r.err == nil && err == nil && cache.ModTime().Before(reply.written.Add(time.Second))
}

// readFileAPI returns the first model of a build folder that was configured with queryFiles in it.
func readFileAPI(build string) (*Model, error) {
	models, err := ReadModels(build)
	if err != nil {
		return nil, err
	}
	return models[0], nil
}

// A configuration is the part of the code model for one build type.
type configuration struct {
	Name        string
	Targets     []reference
	Directories []struct {
		reference
		Folder
	}
}

// ReadModels returns a model for each build type of a folder that was configured after [AskForModels].
// There is at least one, and only a multi-config generator has more.
func ReadModels(build string) ([]*Model, error) {
	r, reply := openReply(build)
	var code struct {
		Paths          Folder
		Configurations []configuration
	}
	r.read(reply.Reply["codemodel-v2"].JSONFile, &code)
	var tools struct {
		Toolchains []struct {
			Language string
			Compiler Compiler
		}
	}
	r.read(reply.Reply["toolchains-v1"].JSONFile, &tools)
	compilers := map[string]Compiler{}
	for _, toolchain := range tools.Toolchains {
		compilers[toolchain.Language] = toolchain.Compiler
	}

	var models []*Model
	for _, c := range code.Configurations {
		model := r.model(c, code.Paths)
		model.Compilers = compilers
		models = append(models, model)
	}
	if r.err == nil && len(models) == 0 {
		return nil, errors.New("CMake's File API names no build type")
	}
	return models, r.err
}

// model reads the targets and the folders of one configuration, whose relative paths start at the top folder.
func (r *replyReader) model(c configuration, top Folder) *Model {
	model := &Model{BuildType: c.Name, Targets: map[string]*Target{}}
	for _, ref := range c.Targets {
		target := &Target{}
		r.read(ref.JSONFile, target)
		target.Paths = target.Paths.from(top)
		for i := range target.Sources {
			target.Sources[i].Path = absolute(top.Source, target.Sources[i].Path)
		}
		for i := range target.Artifacts {
			target.Artifacts[i].Path = absolute(top.Build, target.Artifacts[i].Path)
		}
		model.Targets[target.Name] = target
	}
	for _, directory := range c.Directories {
		model.Folders = append(model.Folders, directory.from(top))
		model.Installs = append(model.Installs, r.installs(directory.reference, top.Source)...)
	}
	return model
}

// from returns the folder with absolute paths, given the top folder.
func (f Folder) from(top Folder) Folder {
	return Folder{Source: absolute(top.Source, f.Source), Build: absolute(top.Build, f.Build)}
}

// installs returns what the install() calls of one CMake folder copy, other than targets.
func (r *replyReader) installs(directory reference, source string) []Install {
	var contents struct {
		Installers []struct {
			Type, Destination string
			Paths             []json.RawMessage
		}
	}
	r.read(directory.JSONFile, &contents)
	var installs []Install
	for _, installer := range contents.Installers {
		if installer.Type != "file" && installer.Type != "directory" && installer.Type != "fileSet" {
			continue
		}
		for _, raw := range installer.Paths {
			// A path is either a string, or an object that says where it goes.
			var install Install
			if json.Unmarshal(raw, &install.From) == nil {
				install.To = filepath.Base(install.From)
			} else if json.Unmarshal(raw, &install) != nil {
				continue
			}
			installs = append(installs, Install{
				From: absolute(source, install.From),
				To:   filepath.Join(installer.Destination, install.To),
			})
		}
	}
	return installs
}

// absolute returns the clean path of a name that may be relative to base.
func absolute(base, name string) string { return filepath.Clean(workspace.Disk(base).Path(name)) }
