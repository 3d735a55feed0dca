package probe

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/lockstep-build/lockstep/internal/workspace"
)

// This file reads what CMake's File API says of a configured build.
// The types follow its JSON replies, which cmake-file-api(7) describes.

// A Model is one configuration of a build. Its paths are absolute.
type Model struct {
	// Targets are keyed by name.
	Targets map[string]*Target
	// Installs are the files and folders that the build installs, other than targets.
	Installs []Install
	// Compilers are keyed by language.
	Compilers map[string]Compiler
}

// A Target is a CMake target that has build rules. An interface library may have none, and then is not in the model.
type Target struct {
	// Type is such as STATIC_LIBRARY, EXECUTABLE or UTILITY.
	Name, Type string
	Artifacts  []Artifact
	// Dependencies must be built first. An ID is a target's name, then "::" and a suffix.
	Dependencies []struct{ ID string }
	Sources      []struct {
		Path        string
		IsGenerated bool
	}
	CompileGroups []CompileGroup
	Link          struct{ CommandFragments []Fragment }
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
	Defines                 []struct{ Define string }
}

// An Include is a folder in which headers are searched.
type Include struct {
	Path     string
	IsSystem bool
}

// A Fragment is a piece of a command line, quoted for a shell.
type Fragment struct{ Fragment string }

// An Install copies From, a file or a folder, to the path To below the prefix.
type Install struct{ From, To string }

// A Compiler is the one that CMake chose for a language.
type Compiler struct {
	// ID is such as "GNU" or "AppleClang".
	Path, ID string
	// Implicit holds the folders that it searches with no flag.
	Implicit struct{ IncludeDirectories, LinkDirectories []string }
}

// apiDir is the File API's folder in a build folder.
const apiDir = ".cmake/api/v1"

// queryFiles, in a build folder, ask its next configure for a model.
var queryFiles = map[string]string{apiDir + "/query/codemodel-v2": "", apiDir + "/query/toolchains-v1": ""}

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

// readFileAPI returns the model of a build folder that was configured with queryFiles in it.
func readFileAPI(build string) (*Model, error) {
	r := &replyReader{dir: filepath.Join(build, apiDir, "reply")}
	indexes, err := fs.Glob(os.DirFS(r.dir), "index-*.json")
	if err != nil || len(indexes) == 0 {
		return nil, errors.New("CMake wrote no reply for its File API")
	}
	var index struct{ Reply map[string]reference }
	r.read(slices.Max(indexes), &index) // the names sort by time
	var code struct {
		Paths          struct{ Source, Build string }
		Configurations []struct{ Targets, Directories []reference }
	}
	r.read(index.Reply["codemodel-v2"].JSONFile, &code)
	var tools struct {
		Toolchains []struct {
			Language string
			Compiler Compiler
		}
	}
	r.read(index.Reply["toolchains-v1"].JSONFile, &tools)

	model := &Model{Targets: map[string]*Target{}, Compilers: map[string]Compiler{}}
	for _, toolchain := range tools.Toolchains {
		model.Compilers[toolchain.Language] = toolchain.Compiler
	}
	// Only the first configuration is read. There is none after an error.
	for _, configuration := range code.Configurations[:min(1, len(code.Configurations))] {
		for _, ref := range configuration.Targets {
			target := &Target{}
			r.read(ref.JSONFile, target)
			for i := range target.Sources {
				target.Sources[i].Path = absolute(code.Paths.Source, target.Sources[i].Path)
			}
			for i := range target.Artifacts {
				target.Artifacts[i].Path = absolute(code.Paths.Build, target.Artifacts[i].Path)
			}
			model.Targets[target.Name] = target
		}
		for _, ref := range configuration.Directories {
			model.Installs = append(model.Installs, r.installs(ref, code.Paths.Source)...)
		}
	}
	return model, r.err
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
