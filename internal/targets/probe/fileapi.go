package probe

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// This file reads what CMake's File API says of a configured build.

// A Model is one configuration of a build. Its paths are absolute.
type Model struct {
	Targets map[string]*Target
	// Installs are the files and folders that the build installs, other than targets.
	Installs []Install
	// Compilers are keyed by language.
	Compilers map[string]Compiler
}

// A Target is one that has build rules, which an interface library need not.
type Target struct {
	ID, Name, Type string
	Artifacts      []struct{ Path string }
	Dependencies   []struct{ ID string }
	Sources        []struct {
		Path        string
		IsGenerated bool
	}
	CompileGroups []CompileGroup
	Link          struct{ CommandFragments []Fragment }
}

// A CompileGroup is a set of sources that are compiled alike.
type CompileGroup struct {
	Language                string
	LanguageStandard        struct{ Standard string }
	SourceIndexes           []int
	CompileCommandFragments []Fragment
	Includes                []struct{ Path string }
	Defines                 []struct{ Define string }
}

// A Fragment is a piece of a command line, quoted for a shell.
type Fragment struct{ Fragment, Role string }

// An Install copies From, a file or a folder, to the path To below the prefix.
type Install struct{ From, To string }

// A Compiler is that of one language.
type Compiler struct {
	Path, ID, Target string
	Implicit         struct{ IncludeDirectories, LinkDirectories []string }
}

const apiDir = ".cmake/api/v1"

// QueryFileAPI asks the next configure of a build folder for a model.
func QueryFileAPI(build string) error {
	dir := filepath.Join(build, apiDir, "query")
	return errors.Join(os.MkdirAll(dir, 0o777),
		os.WriteFile(filepath.Join(dir, "codemodel-v2"), nil, 0o666),
		os.WriteFile(filepath.Join(dir, "toolchains-v1"), nil, 0o666))
}

type reference struct{ JSONFile string }

// A reader keeps its first error, after which it reads nothing.
type reader struct {
	dir string
	err error
}

func (r *reader) read(file string, into any) {
	if r.err != nil {
		return
	}
	var data []byte
	if data, r.err = os.ReadFile(filepath.Join(r.dir, file)); r.err == nil {
		r.err = json.Unmarshal(data, into)
	}
}

// ReadFileAPI returns the model of a build folder that was configured after Query.
func ReadFileAPI(build string) (*Model, error) {
	r := &reader{dir: filepath.Join(build, apiDir, "reply")}
	indexes, err := fs.Glob(os.DirFS(r.dir), "index-*.json")
	if err != nil || len(indexes) == 0 {
		return nil, errors.New("CMake wrote no reply for its File API")
	}
	var index struct{ Reply map[string]reference }
	r.read(slices.Max(indexes), &index)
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

func (r *reader) installs(directory reference, source string) []Install {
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
			installs = append(installs, Install{absolute(source, install.From), filepath.Join(installer.Destination, install.To)})
		}
	}
	return installs
}

func absolute(base, name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(base, name)
}
