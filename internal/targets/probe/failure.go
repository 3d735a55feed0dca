package probe

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/text/cmaketext"
	"github.com/lockstep-build/lockstep/internal/workspace"
)

// This file explains why CMake could not configure a package, and what may mend that.

// A ConfigureError says that the CMake code of a package, or of one that it has asked for, has failed.
type ConfigureError struct{ message string }

func (e *ConfigureError) Error() string { return e.message }

const (
	maxErrorLines     = 12
	maxRelatedOptions = 5
)

var (
	colourCode = regexp.MustCompile(`\x1b(\[[0-9;]*[A-Za-z]|\([A-Z0-9])`)
	// location captures the file and the line in the head of an error, or in a line of its call stack.
	location = regexp.MustCompile(`^(?:CMake Error at|  ) ?(.+):(\d+) \(\w+\):?$`)
)

// A cmakeError is the first error in CMake's output.
type cmakeError struct {
	// text has no blank lines, and is cut short if it is long.
	text []string
	// places are the lines of the package's own files that have led to it, the innermost first.
	places []place
}

type place struct {
	file string
	line int
}

// explainFailure returns the error for a configure step that has failed with a log.
func (r *Request) explainFailure(log string) error {
	p := r.subject()
	failure := firstError(log, p.Dir)
	lines := []string{"CMake cannot configure the package:"}
	if len(failure.places) > 0 {
		file, _ := workspace.Below(p.Dir, failure.places[0].file)
		lines[0] = fmt.Sprintf("CMake cannot configure the package, at %s:%d:", file, failure.places[0].line)
	}
	shortener := strings.NewReplacer(p.Dir+"/", "", p.Dir, "<source>", r.TreeDir("")+"/", "", r.buildDir(), "<build>")
	for _, line := range failure.text {
		lines = append(lines, "  "+shortener.Replace(line))
	}
	hidden, _ := r.Hidden()
	lines = append(lines, hiddenAdvice(p.Key, hidden, failure)...)
	if options := relatedOptions(readOptions(r.buildDir()), failure, p); len(options) > 0 {
		lines = append(lines, optionAdvice(p.Key, options)...)
	}
	return &ConfigureError{strings.Join(lines, "\n  ")}
}

// optionAdvice offers options to try, each with what the package says of it. Nothing shows that one of them helps.
func optionAdvice(key string, options []option) []string {
	lines := []string{
		"As a guess, one of these options may avoid the error. One that only skips a search leaves the library missing.",
		"To try one, add its line to the root BUILD file:",
	}
	for _, o := range options {
		lines = append(lines, "  "+o.directive(key))
		if o.help != "" {
			lines = append(lines, fmt.Sprintf("    %s: %.100s", o.name, o.help))
		}
	}
	return lines
}

// firstError finds the first error in CMake's output, for the package in a folder.
func firstError(log, dir string) cmakeError {
	log = colourCode.ReplaceAllString(log, "")
	var failure cmakeError
	isCallStack := false
	for i, line := range strings.Split(log[max(0, strings.Index(log, "CMake Error")):], "\n") {
		line = strings.TrimRight(line, " \r")
		startsMessage := strings.HasPrefix(line, "CMake ") || strings.HasPrefix(line, "-- ")
		if i > 0 && startsMessage {
			break
		}
		match := location.FindStringSubmatch(line)
		mayBePlace := i == 0 || isCallStack
		switch {
		case match != nil && mayBePlace:
			if number, _ := strconv.Atoi(match[2]); workspace.IsBelow(dir, match[1]) {
				failure.places = append(failure.places, place{match[1], number})
			}
		case strings.HasPrefix(line, "Call Stack"):
			isCallStack = true
		case line != "" && !isCallStack:
			failure.text = append(failure.text, strings.TrimPrefix(line, "  "))
		}
	}
	if len(failure.text) > maxErrorLines {
		failure.text = append(failure.text[:maxErrorLines], "...")
	}
	return failure
}

var nonWord = regexp.MustCompile(`[^a-z0-9]+`)

// words returns the lower-cased words of a text, each without a "lib" in front.
func words(text string) []string {
	var found []string
	for _, word := range nonWord.Split(strings.ToLower(text), -1) {
		if short := strings.TrimPrefix(word, "lib"); short != "" {
			found = append(found, short)
		}
	}
	return found
}

// hiddenAdvice says how to give a package what its error names, or else all that was hidden from it.
func hiddenAdvice(key string, hidden []Hidden, failure cmakeError) []string {
	text := " " + strings.Join(words(strings.Join(failure.text, " ")), " ") + " "
	var advice, all []string
	for _, h := range hidden {
		all = append(all, h.Setting())
		if strings.Contains(text, " "+strings.Join(words(h.Setting()), " ")+" ") {
			advice = append(advice, h.Setting()+" is hidden, as is all that is only installed.", h.Remedy(key))
		}
	}
	if len(advice) == 0 && len(all) > 0 {
		// The search that has ended the configure step is most likely the last.
		last := hidden[len(hidden)-1]
		return []string{
			fmt.Sprintf("These were hidden from it, %s last of all: %s", last.Setting(), strings.Join(all, ", ")),
			last.Remedy(key),
		}
	}
	return advice
}

// Remedy says how the package with a key can get what is hidden.
func (h Hidden) Remedy(key string) string {
	return fmt.Sprintf("Run `lockstep add gh:OWNER/REPO --key %s`, or allow the system's with "+
		`"# gazelle:lockstep_package %s system_library=%[1]s".`, h.Setting(), key)
}

// An option is a switch in CMake's cache.
type option struct {
	name string
	on   bool
	// help is the package's description, on one line.
	help string
}

// directive returns the line that turns an option the other way.
func (o option) directive(key string) string {
	value := "ON"
	if o.on {
		value = "OFF"
	}
	return fmt.Sprintf(`# gazelle:lockstep_package %s option="%s %s"`, key, o.name, value)
}

var (
	// cacheSwitch captures the lines of a switch's description, its name and its value.
	cacheSwitch = regexp.MustCompile(`(?m)^((?://.*\n)*)([\w.+-]+):BOOL=(.*?)\r?$`)
	// helpMarkup matches the start of such a line, at which CMake writes a line end as \n.
	helpMarkup = regexp.MustCompile(`(?m)^//(\\n)?`)
	// retired matches the description of a switch that is no longer to be used.
	retired = regexp.MustCompile(`(?i)^\W*(deprecated|obsolete)\b|[(\[](deprecated|obsolete)\b`)
	// notAPackages matches the switches of CMake and of lockstep.
	notAPackages = regexp.MustCompile(`^(CMAKE|CPACK|FETCHCONTENT|LOCKSTEP)_`)
)

// readOptions returns the packages' switches in the cache of a build folder, less the retired ones.
func readOptions(build string) []option {
	cache, _ := os.ReadFile(filepath.Join(build, "CMakeCache.txt")) // an early error leaves none
	var options []option
	for _, match := range cacheSwitch.FindAllStringSubmatch(string(cache), -1) {
		help := strings.Join(strings.Fields(helpMarkup.ReplaceAllString(match[1], "")), " ")
		if !notAPackages.MatchString(match[2]) && !retired.MatchString(help) {
			options = append(options, option{name: match[2], on: cmaketext.IsTrue(match[3]), help: help})
		}
	}
	return options
}

// commonWords are in the names of many options, and in many errors.
var commonWords = strings.Fields(`
	a all and as build by cmake disable enable error file find for found from in install is it not of on or package
	path rary raries required set shared static support system target the this to use version with without`)

// relatedOptions returns the options in the conditions around the lines that have failed, and then
// those that are on and share a word with the error or with the paths of those lines.
func relatedOptions(options []option, failure cmakeError, p Package) []option {
	var conditions []string
	mentioned := words(strings.ReplaceAll(strings.Join(failure.text, " "), p.Dir, ""))
	for _, at := range failure.places {
		conditions = append(conditions, conditionsAround(at)...)
		mentioned = append(mentioned, words(strings.TrimPrefix(at.file, p.Dir))...)
	}
	named := variableName.FindAllString(strings.Join(failure.text, " "), -1)
	ignored := slices.Concat(commonWords, words(p.Key))
	isTelling := func(word string) bool { return slices.Contains(mentioned, word) && !slices.Contains(ignored, word) }

	var related []option
	for _, word := range conditions {
		if i := slices.IndexFunc(options, func(o option) bool { return o.name == word }); i >= 0 {
			related = append(related, options[i])
			options = slices.Delete(slices.Clone(options), i, i+1)
		}
	}
	// Those with the shortest names are the likeliest to stand for the whole of a feature.
	slices.SortStableFunc(options, func(x, y option) int { return len(x.name) - len(y.name) })
	for _, o := range options {
		isNamed := slices.Contains(named, o.name)
		isActive := o.on != slices.ContainsFunc(words(o.name), isNegation)
		// An option's first word is mostly the package's own prefix.
		own := words(o.name)
		sharesWord := isActive && slices.ContainsFunc(own[min(1, max(0, len(own)-1)):], isTelling)
		if isNamed || sharesWord {
			related = append(related, o)
		}
	}
	return related[:min(len(related), maxRelatedOptions)]
}

func isNegation(word string) bool { return word == "disable" || word == "no" || word == "without" }

var (
	// branch captures a command of an if block, and what follows it up to a closing bracket.
	branch       = regexp.MustCompile(`(?im)^\s*(if|elseif|endif)\s*\(([^)]*)`)
	variableName = regexp.MustCompile(`[\w+-]+`)
)

// conditionsAround returns the words in the conditions of the if blocks that hold a line, the innermost first.
func conditionsAround(at place) []string {
	text, _ := os.ReadFile(at.file) // CMake has just read it
	lines := strings.SplitAfter(string(text), "\n")
	before := strings.Join(lines[:min(len(lines), at.line)], "")
	var found []string
	closed := 0
	for _, match := range slices.Backward(branch.FindAllStringSubmatch(before, -1)) {
		switch command := strings.ToLower(match[1]); {
		case command == "endif":
			closed++
		case closed == 0:
			found = append(found, variableName.FindAllString(match[2], -1)...)
		case command == "if":
			closed--
		}
	}
	return found
}
