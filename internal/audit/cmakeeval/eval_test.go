package cmakeeval

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep-build/lockstep/internal/testhost"
	"github.com/lockstep-build/lockstep/internal/workspace/partial"
)

type files = map[string]string

// shown returns the arguments of each call of show(), with "?" for a hole.
func shown(project files) (string, []partial.Gap) {
	fsys := fstest.MapFS{}
	listed := files{}
	for name, text := range project {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
		if strings.Contains(strings.ToLower(name), "cmake") {
			listed[name] = text
		}
	}
	wanted := func(command, _ string) bool { return command == "show" }
	calls, gaps := Run(Project{FS: fsys, Files: listed, Wanted: wanted})
	var out strings.Builder
	for _, call := range calls {
		args := partial.Blank(strings.Join(call.Args, "|"))
		out.WriteString("<" + strings.ReplaceAll(args, partial.Mark, "?") + ">")
	}
	return out.String(), gaps
}

// certain holds scripts that need nothing from outside, and what they show.
var certain = []struct{ name, script, want string }{
	{
		name: "references and quoting",
		script: `set(a 1)
SET(b1 x y)
show(${b${a}} "${b1}" [[${a}]] a\;b "\${a}")`,
		want: "<x|y|x;y|${a}|a;b|${a}>",
	},
	{
		name: "splitting lists",
		script: `set(a "x;;[y;z]")
set(e "")
show(${a} ${e} "${e}")`,
		want: "<x|[y;z]|>",
	},
	{
		name: "cache variables",
		script: `set(a 1 CACHE STRING "")
set(a 2 CACHE STRING "")
show(${a})
set(a 3 CACHE STRING "" FORCE)
show(${a})
set(a 4)
show(${a})
unset(a)
show(${a})`,
		want: "<1><3><4><3>",
	},
	{
		name: "function arguments",
		script: `set(a 1)
function(f p)
set(a 2)
set(b ${p} PARENT_SCOPE)
show(${a} ${ARGC} ${ARGV1} ${ARGN})
endfunction()
f(x y z)
show(${a} ${b})`,
		want: "<2|3|y|y|z><1|x>",
	},
	{
		name: "parent scope",
		script: `set(a 1)
function(f)
set(a 2 PARENT_SCOPE)
show(${a})
endfunction()
f()
show(${a})`,
		want: "<1><2>",
	},
	{
		name: "macro",
		script: `macro(m p)
set(a ${p}${ARGN})
endmacro()
M(x y)
show(${a})`,
		want: "<xy>",
	},
	{
		name: "return with PROPAGATE",
		script: `function(f)
set(a 1)
return(PROPAGATE a)
show(no)
endfunction()
f()
show(${a})`,
		want: "<1>",
	},
	{
		name: "block",
		script: `set(a 1)
set(b 1)
block(PROPAGATE b)
set(a 2)
set(b 2)
endblock()
show(${a} ${b})`,
		want: "<1|2>",
	},
	{
		name: "cmake_parse_arguments",
		script: `function(f)
cmake_parse_arguments(P "Q;R" "S;T" "L" ${ARGN})
show(${P_Q} ${P_R} ${P_S} "${P_T}" "${P_L}" ${P_UNPARSED_ARGUMENTS})
endfunction()
f(u S s v L 1 2 Q)`,
		want: "<TRUE|FALSE|s||1;2|u|v>",
	},
	{
		name: "PARSE_ARGV",
		script: `function(f n)
cmake_parse_arguments(PARSE_ARGV 1 P "" "S" "")
if(NOT DEFINED P_S)
set(P_S d)
endif()
show(${P_S})
endfunction()
f(S S s)
f(n)`,
		want: "<s><d>",
	},
	{
		name: "string operations",
		script: `set(v 1.2.3)
string(REPLACE . _ u ${v})
string(TOUPPER a${u} u)
string(APPEND u -z)
string(SUBSTRING ${v} 0 3 s)
string(JOIN + j a b)
show(${u} ${s} ${j})`,
		want: "<A1_2_3-z|1.2|a+b>",
	},
	{
		name: "regular expressions",
		script: `string(REGEX REPLACE "^v([0-9]+)\\.([0-9]+)$" "\\2$\\1" r v1.20)
string(REGEX MATCH "[a-z\\]+{" m "1a\\b{")
show(${r} ${m})`,
		want: `<20$1|a\b{>`,
	},
	{
		name: "match groups",
		script: `if("k=v" MATCHES "^([^=]+)=(.+)$")
set(${CMAKE_MATCH_1}_x ${CMAKE_MATCH_2})
endif()
show(${k_x})`,
		want: "<v>",
	},
	{
		name: "list operations",
		script: `set(l b)
list(APPEND l c)
list(PREPEND l a)
list(GET l -1 g)
list(LENGTH l n)
list(JOIN l . j)
list(POP_FRONT l p)
show(${g} ${n} ${j} ${p} ${l})`,
		want: "<c|3|a.b.c|a|b|c>",
	},
	{
		name: "break and continue",
		script: `foreach(i RANGE 1 5)
if(i EQUAL 2)
continue()
elseif(i GREATER 3)
break()
endif()
show(${i})
endforeach()`,
		want: "<1><3>",
	},
	{
		name: "foreach over lists",
		script: `set(a 1 2)
set(b x y)
foreach(i j IN ZIP_LISTS a b)
show(${i}${j})
endforeach()
foreach(i IN LISTS a ITEMS z)
show(${i})
endforeach()`,
		want: "<1x><2y><1><2><z>",
	},
	{
		name: "while",
		script: `set(i 0)
while(i LESS 2)
show(${i})
math(EXPR i "${i} + 1")
endwhile()`,
		want: "<0><1>",
	},
	{
		name: "logical operators",
		script: `set(t yes)
set(f OFF)
if(t OR t AND f)
show(a)
endif()
if(NOT (f OR 0) AND 1.10 VERSION_GREATER 1.9)
show(b)
endif()
if("t")
show(c)
endif()`,
		want: "<b>",
	},
	{
		name: "IN_LIST and STREQUAL",
		script: `set(l a b)
set(x b)
if(x IN_LIST l AND x STREQUAL "b" AND NOT "x" STREQUAL "b")
show(a)
else()
show(b)
endif()`,
		want: "<a>",
	},
	{
		name: "JSON",
		script: `set(j [[{"b": [1, {"c": "d"}], "a": 2}]])
string(JSON g GET ${j} b 1 c)
string(JSON n LENGTH ${j} b)
string(JSON m MEMBER ${j} 0)
show(${g} ${n} ${m})`,
		want: "<d|2|a>",
	},
	{
		name: "JSON types",
		script: `set(j [[{"a": [1, "x", null], "b": false}]])
string(JSON o TYPE ${j} a)
string(JSON n TYPE ${j} a 0)
string(JSON s TYPE ${j} a 1)
string(JSON z TYPE ${j} a 2)
string(JSON b TYPE ${j} b)
show(${o} ${n} ${s} ${z} ${b})`,
		want: "<ARRAY|NUMBER|STRING|NULL|BOOLEAN>",
	},
	{
		name: "arithmetic",
		script: `math(EXPR a "7 / 2 - 1")
math(EXPR b "-(1+${a})*4 % 5 + 1")
show(${a} ${b})`,
		want: "<2|-1>",
	},
	{
		name: "removing items",
		script: `set(l a b a c d)
list(REMOVE_DUPLICATES l)
list(REMOVE_ITEM l d b)
show(${l})`,
		want: "<a|c>",
	},
	{
		name: "each call of a function that reaches out through a macro",
		script: `macro(export)
set(v ${v}${p} PARENT_SCOPE)
endmacro()
function(f p)
export()
endfunction()
set(v 0)
f(1)
f(2)
show(${v})`,
		want: "<012>",
	},
	{
		name: "recursion",
		script: `function(f n)
show(${n})
if(n LESS 2)
math(EXPR n "${n} + 1")
cmake_language(CALL f ${n})
endif()
endfunction()
f(1)`,
		want: "<1><2>",
	},
}

func TestWhatIsCertain(t *testing.T) {
	for _, test := range certain {
		t.Run(test.name, func(t *testing.T) {
			got, gaps := shown(files{"CMakeLists.txt": test.script})
			assert.Equal(t, test.want, got)
			assert.Empty(t, gaps)
		})
	}
}

func TestRealCMakeShowsTheSame(t *testing.T) {
	testhost.NeedPrograms(t, "cmake")
	const preamble = `cmake_minimum_required(VERSION 3.25)
function(show)
  set(text "${ARGV0}")
  foreach(i RANGE 1 ${ARGC})
    if(i LESS ARGC)
      string(APPEND text "|${ARGV${i}}")
    endif()
  endforeach()
  message("<${text}>")
endfunction()
`
	script := filepath.Join(t.TempDir(), "script.cmake")
	for _, test := range certain {
		t.Run(test.name, func(t *testing.T) {
			require.NoError(t, os.WriteFile(script, []byte(preamble+test.script), 0o644))
			out, err := exec.Command("cmake", "-P", script).CombinedOutput()
			require.NoError(t, err, "%s", out)
			assert.Equal(t, test.want, strings.ReplaceAll(string(out), "\n", ""))
		})
	}
}

func TestWhatIsNotCertain(t *testing.T) {
	tests := []struct{ name, script, want string }{
		{
			name:   "variables from outside",
			script: `show(v${A} $ENV{B})`,
			want:   "<v?|?>",
		},
		{
			name: "both arms are followed",
			script: `if(A)
show(1)
else()
show(2)
endif()`,
			want: "<1><2>",
		},
		{
			name: "one arm changes a variable",
			script: `set(v 1)
if(A)
set(v 2)
endif()
show(${v})`,
			want: "<?>",
		},
		{
			name: "both arms agree",
			script: `if(A)
set(v 1)
else()
set(v 1)
endif()
show(${v})`,
			want: "<1>",
		},
		{
			name: "both arms share folders",
			script: `if(A)
set(u h/a/1)
else()
set(u h/a/2)
endif()
show(${u})`,
			want: "<h/a/?>",
		},
		{
			name: "the same condition again",
			script: `if(A)
set(s -rc)
endif()
show(1${s})
if(A)
show(1${s})
endif()`,
			want: "<1?><1-rc>",
		},
		{
			name: "default if not defined",
			script: `if(NOT DEFINED v)
set(v 1)
endif()
show(${v})`,
			want: "<1>",
		},
		{
			name: "cache variable overridden in one arm",
			script: `set(v 1 CACHE STRING "")
if(A)
set(v 2)
endif()
if(A)
show(${v})
endif()`,
			want: "<?>",
		},
		{
			name: "option",
			script: `option(o "" OFF)
if(o)
show(1)
endif()`,
			want: "<1>",
		},
		{
			name: "cache default decides nothing",
			script: `set(p a CACHE STRING "")
if("${p}" STREQUAL "b")
show(${p})
endif()`,
			want: "<a>",
		},
		{
			name: "fatal error ends an arm",
			script: `set(v 1)
if(A)
set(v 2)
message(FATAL_ERROR no)
endif()
show(${v})`,
			want: "<1>",
		},
		{
			name: "command that is not followed",
			script: `set(v 1)
execute_process(COMMAND x OUTPUT_VARIABLE v)
show(${v})`,
			want: "<?>",
		},
		{
			name: "variable with an unknown name",
			script: `set(a_TAG 1)
set(b 1)
set(${A}_TAG 2)
show(${a_TAG} ${b})`,
			want: "<?|1>",
		},
		{
			name: "loop over an unknown list",
			script: `set(v 1)
foreach(i ${A})
set(v 2)
endforeach()
show(${v})`,
			want: "<?>",
		},
		{
			name: "uncertain break",
			script: `foreach(i 1 2)
set(v ${i})
if(A)
break()
endif()
endforeach()
show(${v})`,
			want: "<?>",
		},
		{
			name: "uncertain continue",
			script: `foreach(i 1 2)
if(A)
continue()
endif()
set(v${i} ${i})
endforeach()
show(${v2})`,
			want: "<2>",
		},
		{
			name: "undecided while",
			script: `set(v 1)
while(A)
set(v ${v}1)
endwhile()
show(${v})`,
			want: "<?>",
		},
		{
			name: "uncertain return",
			script: `function(f)
if(A)
set(v 1 PARENT_SCOPE)
return()
endif()
set(v 2 PARENT_SCOPE)
endfunction()
f()
show(${v})`,
			want: "<?>",
		},
		{
			name: "unknown keyword arguments",
			script: `function(f)
cmake_parse_arguments(P "" "S" "" ${ARGN})
show(x${P_S})
endfunction()
f(${A})`,
			want: "<x?>",
		},
		{
			name: "a path in an unknown folder holds no keyword",
			script: `function(f)
cmake_parse_arguments(P "" "S" "" ${ARGN})
show(x${P_S})
endfunction()
f(${A}/b ${CMAKE_BINARY_DIR})`,
			want: "<x>",
		},
		{
			name: "division by zero",
			script: `math(EXPR a "1 / 0")
show(${a})`,
			want: "<?>",
		},
		{
			name: "uncalled function",
			script: `set(v 1)
function(unused p)
show(${v} ${p})
endfunction()`,
			want: "<1|?>",
		},
		{
			name: "call after a fatal error",
			script: `if(A)
message(FATAL_ERROR no)
show(${v} 1)
endif()`,
			want: "<?|1>",
		},
		{
			name: "calls that are ruled out",
			script: `if(FALSE)
show(1)
endif()
return()
show(2)`,
			want: "",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, _ := shown(files{"CMakeLists.txt": test.script})
			assert.Equal(t, test.want, got)
		})
	}
}

func TestFiles(t *testing.T) {
	tests := []struct {
		name    string
		project files
		want    string
	}{
		{
			name: "include by path and by module",
			project: files{
				"CMakeLists.txt": `project(P)
include(a.cmake)
list(APPEND CMAKE_MODULE_PATH ${P_SOURCE_DIR}/m)
include(B)
show(${a} ${b} ${c})`,
				"a.cmake": `set(a 1)
include(a.cmake)`,
				"m/B.cmake": `set(b 2)
include(${CMAKE_CURRENT_LIST_DIR}/c.cmake)`,
				"m/c.cmake": "set(c 3)",
			},
			want: "<1|2|3>",
		},
		{
			name: "find_package",
			project: files{
				"CMakeLists.txt": `set(CMAKE_MODULE_PATH ${CMAKE_SOURCE_DIR}/m)
foreach(v 1 2)
find_package(A)
endforeach()
find_package(A CONFIG)`,
				"m/FindA.cmake": "show(${v})",
			},
			want: "<1><2>",
		},
		{
			name: "add_subdirectory",
			project: files{
				"CMakeLists.txt": `set(v 1)
add_subdirectory(d)
show(${v})`,
				"d/CMakeLists.txt": `math(EXPR v "${v} + 1")
show(${v})`,
			},
			want: "<2><1>",
		},
		{
			name: "template",
			project: files{
				"CMakeLists.txt": `set(v 1)
configure_file(t.cmake.in out)`,
				"t.cmake.in": "show(@v@ ${v} @w@)",
			},
			want: "<1|1|?>",
		},
		{
			name: "include_guard",
			project: files{
				"CMakeLists.txt": `include(g.cmake)
include(g.cmake)`,
				"g.cmake": `include_guard()
show(once)`,
			},
			want: "<once>",
		},
		{
			name: "file(STRINGS)",
			project: files{
				"CMakeLists.txt": `file(STRINGS tags t REGEX ^v)
show(${t})`,
				"tags": "# note\r\nv1\r\n",
			},
			want: "<v1>",
		},
		{
			name: "file that nothing includes",
			project: files{
				"CMakeLists.txt": `set(a 1)
set(b 1)
set(b 2)`,
				"unreached.cmake": "show(${a} ${b})",
			},
			want: "<1|?>",
		},
		{
			name: "include from an unknown folder",
			project: files{
				"CMakeLists.txt": `set(v 1)
include(${DIR}/m/v.cmake)
show(${v})`,
				"m/v.cmake": "set(v 2)",
			},
			want: "<?>",
		},
		{
			name: "file that a later one includes",
			project: files{
				"a.cmake": "show(${v})",
				"z.cmake": `set(v included)
include(a.cmake)`,
			},
			want: "<included>",
		},
		{
			name: "function from another file",
			project: files{
				"a.cmake": "f(library)",
				"z.cmake": `function(f p)
show(${p})
endfunction()`,
			},
			want: "<library>",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, gaps := shown(test.project)
			assert.Equal(t, test.want, got)
			assert.Empty(t, gaps)
		})
	}
}

func TestEvaluationIsBounded(t *testing.T) {
	tests := []struct{ name, script, gap string }{
		{
			name: "endless recursion",
			script: `function(f)
f()
endfunction()
f()
show(1)`,
			gap: "nests more than 64 calls",
		},
		{
			name: "recursion under an undecided condition",
			script: `function(f)
if(A)
f()
f()
endif()
endfunction()
f()
show(1)`,
			gap: "",
		},
		{
			name: "endless loop over a long list",
			script: `set(s x)
foreach(i RANGE 17)
set(s "${s};${s}")
endforeach()
while(1)
set(t ${s})
endwhile()
show(1)`,
			gap: "takes more than",
		},
		{
			name: "empty endless loop",
			script: `while(1)
endwhile()
show(1)`,
			gap: "",
		},
		{
			name: "text that keeps doubling",
			script: `set(s x)
foreach(i RANGE 99)
set(s ${s}${s})
string(REPLACE x "${s}" t "${s}")
endforeach()
show(1)`,
			gap: "",
		},
		{
			name: "nested loops",
			script: `foreach(i RANGE 9999)
foreach(j RANGE 9999)
foreach(k RANGE 9999)
endforeach()
endforeach()
endforeach()
show(1)`,
			gap: "takes more than",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			got, gaps := shown(files{"CMakeLists.txt": test.script})
			assert.Equal(t, "<1>", got)
			if test.gap != "" && assert.NotEmpty(t, gaps) {
				assert.Contains(t, gaps[0].Message, test.gap)
			}
		})
	}
}

func TestAFunctionThatOnlySetsFlagsIsFollowedOnce(t *testing.T) {
	got, gaps := shown(files{"CMakeLists.txt": `function(flags target)
foreach(i RANGE 999)
target_compile_options(${target} PRIVATE -W${i})
endforeach()
endfunction()
foreach(i RANGE 999)
flags(t${i})
endforeach()
show(${i} 1)`})
	assert.Equal(t, "<?|1>", got)
	assert.Empty(t, gaps)
}

func TestZippedListsAreNotCutShort(t *testing.T) {
	script := "set(a " + strings.Repeat("0 ", maxIterations) + `1)
foreach(i IN ZIP_LISTS a)
if(i_0)
show(last)
endif()
endforeach()`
	got, _ := shown(files{"CMakeLists.txt": script})
	assert.Equal(t, "<last>", got)
}

// FuzzCondition checks that what is decided without a variable's value holds for any value.
func FuzzCondition(f *testing.F) {
	seeds := []string{
		"A OR 1",
		"NOT (A AND 0) AND B",
		`B STREQUAL "x" OR A MATCHES "^(a|b)+$"`,
		"1.2 VERSION_LESS B AND DEFINED A",
		"A IN_LIST B",
	}
	for _, condition := range seeds {
		f.Add(condition)
	}
	f.Fuzz(func(t *testing.T, condition string) {
		// An unknown value is taken for one word, and not for a list or an operator.
		script := "set(B x)\nif(" + condition + ")\nshow(yes)\nelse()\nshow(no)\nendif()"
		commands, _ := ParseCommands(script)
		mayHaveReference := strings.Contains(condition, "$") && strings.Contains(condition, "{")
		if len(commands) != 6 || mayHaveReference {
			return
		}
		unknown, _ := shown(files{"CMakeLists.txt": script})
		for _, value := range []string{"0", "ON", "x", "1.10"} {
			known, _ := shown(files{"CMakeLists.txt": "set(A " + value + ")\n" + script})
			if unknown != "<yes><no>" {
				require.Equal(t, unknown, known, "A is %s", value)
			}
		}
	})
}

func FuzzRun(f *testing.F) {
	for _, test := range certain {
		f.Add(test.script)
	}
	f.Fuzz(func(t *testing.T, script string) {
		first, _ := shown(files{"CMakeLists.txt": script})
		second, _ := shown(files{"CMakeLists.txt": script})
		require.Equal(t, first, second)
	})
}
