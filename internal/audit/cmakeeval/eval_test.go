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

	"github.com/lockstep-build/lockstep/internal/audit/partial"
)

type files = map[string]string

// shown returns the arguments of each call of show(), with "?" for a hole.
func shown(project files) (string, []partial.Gap) {
	fsys, listed := fstest.MapFS{}, files{}
	for name, text := range project {
		if fsys[name] = (&fstest.MapFile{Data: []byte(text)}); strings.Contains(strings.ToLower(name), "cmake") {
			listed[name] = text
		}
	}
	calls, gaps := Run(Project{FS: fsys, Files: listed, Wanted: func(command, _ string) bool { return command == "show" }})
	var out strings.Builder
	for _, call := range calls {
		out.WriteString("<" + strings.ReplaceAll(partial.Blank(strings.Join(call.Args, "|")), partial.Mark, "?") + ">")
	}
	return out.String(), gaps
}

// certain holds scripts that need nothing from outside, and what they show.
var certain = []struct{ script, want string }{
	{`set(a 1) SET(b1 x y) show(${b${a}} "${b1}" [[${a}]] a\;b "\${a}")`, "<x|y|x;y|${a}|a;b|${a}>"},
	{`set(a "x;;[y;z]") set(e "") show(${a} ${e} "${e}")`, "<x|[y;z]|>"},
	{`set(a 1 CACHE STRING "") set(a 2 CACHE STRING "") show(${a}) set(a 3 CACHE STRING "" FORCE) show(${a}) set(a 4) show(${a}) unset(a) show(${a})`, "<1><3><4><3>"},
	{`set(a 1) function(f p) set(a 2) set(b ${p} PARENT_SCOPE) show(${a} ${ARGC} ${ARGV1} ${ARGN}) endfunction() f(x y z) show(${a} ${b})`, "<2|3|y|y|z><1|x>"},
	{`set(a 1) function(f) set(a 2 PARENT_SCOPE) show(${a}) endfunction() f() show(${a})`, "<1><2>"},
	{`macro(m p) set(a ${p}${ARGN}) endmacro() M(x y) show(${a})`, "<xy>"},
	{`function(f) set(a 1) return(PROPAGATE a) show(no) endfunction() f() show(${a})`, "<1>"},
	{`set(a 1) set(b 1) block(PROPAGATE b) set(a 2) set(b 2) endblock() show(${a} ${b})`, "<1|2>"},
	{`function(f) cmake_parse_arguments(P "Q;R" "S;T" "L" ${ARGN}) show(${P_Q} ${P_R} ${P_S} "${P_T}" "${P_L}" ${P_UNPARSED_ARGUMENTS}) endfunction() f(u S s v L 1 2 Q)`, "<TRUE|FALSE|s||1;2|u|v>"},
	{`function(f n) cmake_parse_arguments(PARSE_ARGV 1 P "" "S" "") if(NOT DEFINED P_S) set(P_S d) endif() show(${P_S}) endfunction() f(S S s) f(n)`, "<s><d>"},
	{`set(v 1.2.3) string(REPLACE . _ u ${v}) string(TOUPPER a${u} u) string(APPEND u -z) string(SUBSTRING ${v} 0 3 s) string(JOIN + j a b) show(${u} ${s} ${j})`, "<A1_2_3-z|1.2|a+b>"},
	{`string(REGEX REPLACE "^v([0-9]+)\\.([0-9]+)$" "\\2$\\1" r v1.20) string(REGEX MATCH "[a-z\\]+{" m "1a\\b{") show(${r} ${m})`, `<20$1|a\b{>`},
	{`if("k=v" MATCHES "^([^=]+)=(.+)$") set(${CMAKE_MATCH_1}_x ${CMAKE_MATCH_2}) endif() show(${k_x})`, "<v>"},
	{`set(l b) list(APPEND l c) list(PREPEND l a) list(GET l -1 g) list(LENGTH l n) list(JOIN l . j) list(POP_FRONT l p) show(${g} ${n} ${j} ${p} ${l})`, "<c|3|a.b.c|a|b|c>"},
	{`foreach(i RANGE 1 5) if(i EQUAL 2) continue() elseif(i GREATER 3) break() endif() show(${i}) endforeach()`, "<1><3>"},
	{`set(a 1 2) set(b x y) foreach(i j IN ZIP_LISTS a b) show(${i}${j}) endforeach() foreach(i IN LISTS a ITEMS z) show(${i}) endforeach()`, "<1x><2y><1><2><z>"},
	{`set(i 0) while(i LESS 2) show(${i}) math(EXPR i "${i} + 1") endwhile()`, "<0><1>"},
	{`set(t yes) set(f OFF) if(t OR t AND f) show(a) endif() if(NOT (f OR 0) AND 1.10 VERSION_GREATER 1.9) show(b) endif() if("t") show(c) endif()`, "<b>"},
	{`set(l a b) set(x b) if(x IN_LIST l AND x STREQUAL "b" AND NOT "x" STREQUAL "b") show(a) else() show(b) endif()`, "<a>"},
	{`set(j [[{"b": [1, {"c": "d"}], "a": 2}]]) string(JSON g GET ${j} b 1 c) string(JSON n LENGTH ${j} b) string(JSON m MEMBER ${j} 0) show(${g} ${n} ${m})`, "<d|2|a>"},
	{`function(f n) show(${n}) if(n LESS 2) math(EXPR n "${n} + 1") cmake_language(CALL f ${n}) endif() endfunction() f(1)`, "<1><2>"},
}

// lines puts each command of a one-line script on a line of its own.
func lines(script string) string {
	return strings.NewReplacer(") AND", ") AND", ") ", ")\n").Replace(script)
}

func TestWhatIsCertain(t *testing.T) {
	for _, test := range certain {
		got, gaps := shown(files{"CMakeLists.txt": lines(test.script)})
		assert.Equal(t, test.want, got, test.script)
		assert.Empty(t, gaps)
	}
}

func TestRealCMakeShowsTheSame(t *testing.T) {
	if _, err := exec.LookPath("cmake"); testing.Short() || (err != nil && os.Getenv("CI") == "") {
		t.Skip("it runs CMake")
	}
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
		require.NoError(t, os.WriteFile(script, []byte(preamble+lines(test.script)), 0o644))
		out, err := exec.Command("cmake", "-P", script).CombinedOutput()
		require.NoError(t, err, "%s", out)
		assert.Equal(t, test.want, strings.ReplaceAll(string(out), "\n", ""), test.script)
	}
}

func TestWhatIsNotCertain(t *testing.T) {
	for script, want := range map[string]string{
		`show(v${A} $ENV{B})`:                                                                                         "<v?|?>",
		`if(A) show(1) else() show(2) endif()`:                                                                        "<1><2>",
		`set(v 1) if(A) set(v 2) endif() show(${v})`:                                                                  "<?>",
		`if(A) set(v 1) else() set(v 1) endif() show(${v})`:                                                           "<1>",
		`if(A) set(u h/a/1) else() set(u h/a/2) endif() show(${u})`:                                                   "<h/a/?>",
		`if(A) set(s -rc) endif() show(1${s}) if(A) show(1${s}) endif()`:                                              "<1?><1-rc>",
		`if(NOT DEFINED v) set(v 1) endif() show(${v})`:                                                               "<1>",
		`set(v 1 CACHE STRING "") if(A) set(v 2) endif() if(A) show(${v}) endif()`:                                    "<?>",
		`option(o "" OFF) if(o) show(1) endif()`:                                                                      "<1>",
		`set(p a CACHE STRING "") if("${p}" STREQUAL "b") show(${p}) endif()`:                                         "<a>",
		`set(v 1) if(A) set(v 2) message(FATAL_ERROR no) endif() show(${v})`:                                          "<1>",
		`set(v 1) execute_process(COMMAND x OUTPUT_VARIABLE v) show(${v})`:                                            "<?>",
		`set(a_TAG 1) set(b 1) set(${A}_TAG 2) show(${a_TAG} ${b})`:                                                   "<?|1>",
		`set(v 1) foreach(i ${A}) set(v 2) endforeach() show(${v})`:                                                   "<?>",
		`foreach(i 1 2) set(v ${i}) if(A) break() endif() endforeach() show(${v})`:                                    "<?>",
		`foreach(i 1 2) if(A) continue() endif() set(v${i} ${i}) endforeach() show(${v2})`:                            "<2>",
		`set(v 1) while(A) set(v ${v}1) endwhile() show(${v})`:                                                        "<?>",
		`function(f) if(A) set(v 1 PARENT_SCOPE) return() endif() set(v 2 PARENT_SCOPE) endfunction() f() show(${v})`: "<?>",
		`function(f) cmake_parse_arguments(P "" "S" "" ${ARGN}) show(x${P_S}) endfunction() f(${A})`:                  "<x?>",
		`set(v 1) function(unused p) show(${v} ${p}) endfunction()`:                                                   "<1|?>",
		`if(A) message(FATAL_ERROR no) show(${v} 1) endif()`:                                                          "<?|1>",
		`if(FALSE) show(1) endif() return() show(2)`:                                                                  "",
	} {
		got, _ := shown(files{"CMakeLists.txt": lines(script)})
		assert.Equal(t, want, got, script)
	}
}

func TestFiles(t *testing.T) {
	for want, project := range map[string]files{
		"<1|2|3>": {
			"CMakeLists.txt": "project(P)\ninclude(a.cmake)\nlist(APPEND CMAKE_MODULE_PATH ${P_SOURCE_DIR}/m)\ninclude(B)\nshow(${a} ${b} ${c})",
			"a.cmake":        "set(a 1)\ninclude(a.cmake)", "m/B.cmake": "set(b 2)\ninclude(${CMAKE_CURRENT_LIST_DIR}/c.cmake)", "m/c.cmake": "set(c 3)",
		},
		"<2><1>":     {"CMakeLists.txt": "set(v 1)\nadd_subdirectory(d)\nshow(${v})", "d/CMakeLists.txt": "math(EXPR v \"${v} + 1\")\nshow(${v})"},
		"<1|1|?>":    {"CMakeLists.txt": "set(v 1)\nconfigure_file(t.cmake.in out)", "t.cmake.in": "show(@v@ ${v} @w@)"},
		"<once>":     {"CMakeLists.txt": "include(g.cmake)\ninclude(g.cmake)", "g.cmake": "include_guard()\nshow(once)"},
		"<v1>":       {"CMakeLists.txt": "file(STRINGS tags t REGEX ^v)\nshow(${t})", "tags": "# note\r\nv1\r\n"},
		"<1|?>":      {"CMakeLists.txt": "set(a 1)\nset(b 1)\nset(b 2)", "unreached.cmake": "show(${a} ${b})"},
		"<?>":        {"CMakeLists.txt": "set(v 1)\ninclude(${DIR}/m/v.cmake)\nshow(${v})", "m/v.cmake": "set(v 2)"},
		"<included>": {"a.cmake": "show(${v})", "z.cmake": "set(v included)\ninclude(a.cmake)"},
		"<library>":  {"a.cmake": "f(library)", "z.cmake": "function(f p)\nshow(${p})\nendfunction()"},
	} {
		got, gaps := shown(project)
		assert.Equal(t, want, got)
		assert.Empty(t, gaps)
	}
}

func TestEvaluationIsBounded(t *testing.T) {
	for script, gap := range map[string]string{
		`function(f) f() endfunction() f() show(1)`:                                                                        "nests more than 64 calls",
		`function(f) if(A) f() f() endif() endfunction() f() show(1)`:                                                      "",
		`set(s x) foreach(i RANGE 17) set(s "${s};${s}") endforeach() while(1) set(t ${s}) endwhile() show(1)`:             "takes more than",
		`while(1) endwhile() show(1)`:                                                                                      "",
		`set(s x) foreach(i RANGE 99) set(s ${s}${s}) string(REPLACE x "${s}" t "${s}") endforeach() show(1)`:              "",
		`foreach(i RANGE 9999) foreach(j RANGE 9999) foreach(k RANGE 9999) endforeach() endforeach() endforeach() show(1)`: "takes more than",
	} {
		got, gaps := shown(files{"CMakeLists.txt": lines(script)})
		assert.Equal(t, "<1>", got, script)
		if gap != "" && assert.NotEmpty(t, gaps, script) {
			assert.Contains(t, gaps[0].Message, gap)
		}
	}
}

func TestZippedListsAreNotCutShort(t *testing.T) {
	got, _ := shown(files{"CMakeLists.txt": "set(a " + strings.Repeat("0 ", maxIterations) + "1)\nforeach(i IN ZIP_LISTS a)\nif(i_0)\nshow(last)\nendif()\nendforeach()"})
	assert.Equal(t, "<last>", got)
}

// FuzzCondition checks that what is decided without a variable's value holds for any value.
func FuzzCondition(f *testing.F) {
	for _, condition := range []string{"A OR 1", "NOT (A AND 0) AND B", `B STREQUAL "x" OR A MATCHES "^(a|b)+$"`, "1.2 VERSION_LESS B AND DEFINED A", "A IN_LIST B"} {
		f.Add(condition)
	}
	f.Fuzz(func(t *testing.T, condition string) {
		// An unknown value is taken for one word, and not for a list or an operator.
		script := "set(B x)\nif(" + condition + ")\nshow(yes)\nelse()\nshow(no)\nendif()"
		if commands, _ := Parse(script); len(commands) != 6 || strings.Contains(condition, "$") && strings.Contains(condition, "{") {
			return
		}
		unknown, _ := shown(files{"CMakeLists.txt": script})
		for _, value := range []string{"0", "ON", "x", "1.10"} {
			if known, _ := shown(files{"CMakeLists.txt": "set(A " + value + ")\n" + script}); unknown != "<yes><no>" {
				require.Equal(t, unknown, known, "A is %s", value)
			}
		}
	})
}

func FuzzRun(f *testing.F) {
	for _, test := range certain {
		f.Add(lines(test.script))
	}
	f.Fuzz(func(t *testing.T, script string) {
		first, _ := shown(files{"CMakeLists.txt": script})
		second, _ := shown(files{"CMakeLists.txt": script})
		require.Equal(t, first, second)
	})
}
