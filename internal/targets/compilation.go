package targets

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
)

// A compilation is how a group of sources is compiled, in CMake's own paths.
type compilation struct {
	defines []string
	searchPath
	// options are the other flags, less those that Bazel's toolchain chooses.
	options []probe.Flag
	// uses are the libraries whose interfaces it gets.
	uses []*probe.Library
}

// A searchPath holds the folders in which a compiler looks for headers, in its order.
type searchPath struct {
	// quoted are those of -iquote, which serve only #include "name".
	quoted []string
	// includes are those of -I, and then those of -isystem.
	includes []string
	// after are those of -idirafter, which follow the system's own.
	after []string
}

func (s searchPath) all() []string { return slices.Concat(s.quoted, s.includes, s.after) }

// searchPathOf returns the search path that some flags give.
func searchPathOf(flags []probe.Flag) searchPath {
	dirs := map[string][]string{}
	for _, f := range flags {
		if f.AddsIncludeFolder() {
			dirs[f.Name] = append(dirs[f.Name], filepath.Clean(f.Value))
		}
	}
	// A folder that is named in both ways is searched as a system folder.
	plain := without(dirs["-I"], dirs["-isystem"])
	includes := slices.Concat(plain, unique(dirs["-isystem"]))
	return searchPath{
		quoted:   unique(dirs["-iquote"]),
		includes: includes,
		after:    without(dirs["-idirafter"], includes),
	}
}

// precompiledHeader starts the names of the files with which CMake precompiles headers.
const precompiledHeader = "cmake_pch"

// flagsOf returns all the flags of a compile group, in the order of its command line.
// It includes each precompiled header plainly, since Bazel has no others.
func flagsOf(group probe.CompileGroup) []probe.Flag {
	var flags []probe.Flag
	for _, define := range group.Defines {
		flags = append(flags, probe.Flag{Name: "-D", Value: define.Define})
	}
	for _, include := range group.Includes {
		f := probe.Flag{Name: "-I", Value: include.Path}
		if include.IsSystem {
			f.Name = "-isystem"
		}
		flags = append(flags, f)
	}
	usesPrecompiled := false
	for _, f := range parseFlags(group.CompileCommandFragments) {
		if strings.HasPrefix(filepath.Base(f.Value), precompiledHeader) {
			usesPrecompiled = true
		} else {
			flags = append(flags, f)
		}
	}
	// The File API lists a target's precompiled headers also for the sources that skip them.
	if !usesPrecompiled {
		return flags
	}
	for _, precompiled := range group.PrecompileHeaders {
		flags = append(flags, probe.Flag{Name: "-include", Value: strings.Trim(precompiled.Header, `<>"`)})
	}
	return flags
}

// noAssertions is the flag that both CMake's Release build and Bazel's "-c opt" add.
var noAssertions = probe.Flag{Name: "-D", Value: "NDEBUG"}

// leniency matches the warning flags without which a compiler refuses some code.
var leniency = regexp.MustCompile(`^-Wno-(error=)?(narrowing|c\+\+11-narrowing|register|` +
	`implicit-function-declaration|implicit-int|int-conversion|incompatible(-function)?-pointer-types)$`)

// impliedFlags returns what the last -O flag says of the meaning of code.
func impliedFlags(flags []probe.Flag) []probe.Flag {
	var level string
	for _, f := range flags {
		if strings.HasPrefix(f.Name, "-O") {
			level = f.Name
		}
	}
	if level == "-Ofast" {
		return []probe.Flag{{Name: "-ffast-math"}}
	}
	return nil
}

// compilation sorts the flags of compile groups by kind, and drops those that every program gets.
func (b *cmakeBuild) compilation(groups ...probe.CompileGroup) compilation {
	var baseline, flags []probe.Flag
	for _, group := range b.survey.Baseline.CompileGroups {
		baseline = append(baseline, parseFlags(group.CompileCommandFragments)...)
	}
	for _, group := range groups {
		flags = append(flags, flagsOf(group)...)
	}
	c := compilation{searchPath: searchPathOf(flags), options: impliedFlags(flags)}
	for _, f := range flags {
		// Bazel puts a rule's defines before its copts, where they could not undo a -U.
		followsUndefine := f.Name == "-D" && slices.Contains(c.options, probe.Flag{Name: "-U", Value: macroOf(f.Value)})
		switch used := b.survey.MarkedLibrary(f.Value); {
		case used != nil:
			c.uses = append(c.uses, used)
		case followsUndefine || leniency.MatchString(f.Name):
			c.options = append(c.options, f)
		case slices.Contains(baseline, f) || f.IsForToolchain():
			// This is for Bazel to choose.
		case f.AddsIncludeFolder():
			// This is in the search path.
		case f.Name == "-D":
			isReplaced := func(define string) bool { return macroOf(define) == macroOf(f.Value) }
			c.defines = append(slices.DeleteFunc(c.defines, isReplaced), f.Value)
		default:
			c.options = append(c.options, f)
		}
	}
	if len(groups) > 0 && slices.Contains(baseline, noAssertions) && !slices.Contains(flags, noAssertions) {
		c.options = append(c.options, probe.Flag{Name: "-U", Value: noAssertions.Value})
	}
	return c
}

// macroOf returns the name in a define such as "NAME=1".
func macroOf(define string) string {
	name, _, _ := strings.Cut(define, "=")
	return name
}
