package compare

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A standard is an edition of C or C++.
type standard struct {
	// year has two digits.
	year       string
	isCXX      bool
	extensions bool
}

// strictMacro is defined where a standard has no extensions.
const strictMacro = "__STRICT_ANSI__"

// String returns the standard as -std spells it.
func (s standard) String() string {
	name := "c"
	if s.extensions {
		name = "gnu"
	}
	if s.isCXX {
		name += "++"
	}
	return name + s.year
}

// bazelOption returns the option that gives a flag to all the sources of the standard's language.
func (s standard) bazelOption() string {
	if s.isCXX {
		return "--cxxopt"
	}
	return "--conlyopt"
}

// An edition is a year, and the highest value that the macro of the version has for it. A draft's is lower.
type edition struct {
	year    string
	version int
}

var (
	cEditions   = []edition{{"90", 199409}, {"99", 199901}, {"11", 201112}, {"17", 201710}, {"2x", 202311}, {"2y", 0}}
	cxxEditions = []edition{
		{"98", 199711}, {"11", 201103}, {"14", 201402}, {"17", 201703}, {"20", 202002}, {"23", 202302}, {"26", 0},
	}
)

// standardFlags returns the flags that choose a unit's standard. Assembly has none.
func (u *unit) standardFlags() []probe.Flag {
	if u.isAssembly() {
		return nil
	}
	return u.flagsThat(probe.Flag.SetsStandard)
}

// standardOf asks a unit's compiler which standard its flags give.
func (w *worker) standardOf(u *unit) (standard, error) {
	macros, err := w.predefined(u, u.standardFlags())
	s := standard{isCXX: u.isCXX(), extensions: macros[strictMacro] == ""}
	editions := cEditions
	value := macros["__STDC_VERSION__"]
	if s.isCXX {
		editions = cxxEditions
		value = macros["__cplusplus"]
	}
	version, _ := strconv.Atoi(strings.TrimSuffix(value, "L")) // C90 has none
	for _, e := range editions {
		s.year = e.year
		if version <= e.version {
			break
		}
	}
	return s, err
}

// alignStandards adds a difference if the years of a pair's standards differ.
// Where only the toolchains have chosen, it adds a warning. In both cases Bazel's unit gets CMake's standard.
func (w *worker) alignStandards(p *unitPair) error {
	if p.units[cmakeSide].isAssembly() {
		return nil
	}
	inCMake, cmakeErr := w.standardOf(p.units[cmakeSide])
	inBazel, bazelErr := w.standardOf(p.units[bazelSide])
	if err := cmp.Or(cmakeErr, bazelErr); err != nil || inCMake == inBazel {
		return err
	}
	option := inCMake.bazelOption()
	aligned := p.units[bazelSide].withStandard(inCMake)
	switch {
	case !p.units[cmakeSide].choosesStandard && !p.units[bazelSide].choosesStandard:
		p.warning = fmt.Sprintf("no standard is chosen, so CMake's compiler takes %s and Bazel's toolchain %s; "+
			"both are compared as %[1]s, which Bazel takes with %[3]s=-std=%[1]s", inCMake, inBazel, option)
		p.unaligned = aligned
	case inCMake.year == inBazel.year:
		return nil
	default:
		text := fmt.Sprintf("the standard differs: CMake has %s, and Bazel has %s", inCMake, inBazel)
		d := difference{cause: cause{kind: FlagsDiffer, flags: settings.StandardFlags, text: text}}
		d.remedy = fmt.Sprintf("Change Bazel's flag to -std=%s, or CMake's standard to %s.", inCMake, inBazel)
		if !p.units[bazelSide].choosesStandard {
			d.remedy = fmt.Sprintf("Give Bazel %s=-std=%s, or add that flag to the rule's copts.", option, inCMake)
		}
		p.inFlags = append(p.inFlags, d)
	}
	p.units[bazelSide] = aligned
	return nil
}

// extensionsRemedy says what to do if only one build has the GNU extensions, given CMake's unit.
// It turns them off, since many packages do so for themselves, and then no flag of Bazel's suits them all.
func (w *worker) extensionsRemedy(u *unit) string {
	inCMake, _ := w.standardOf(u) // any fault has stopped the comparison already
	strict := inCMake
	strict.extensions = false
	language := "C"
	if strict.isCXX {
		language = "CXX"
	}
	commands := fmt.Sprintf("set(CMAKE_%s_EXTENSIONS OFF)", language)
	if len(u.standardFlags()) == 0 {
		// Under an old policy, CMake heeds that variable only beside a standard.
		year := strings.NewReplacer("2x", "23", "2y", "23").Replace(strict.year)
		commands = fmt.Sprintf("set(CMAKE_%s_STANDARD %s) and %s", language, year, commands)
	}
	return fmt.Sprintf("Turn them off in both builds: put %s before CMake adds the packages, and give Bazel %s=-std=%s. "+
		"If this package must differ from the rest, put -std=%s in its rule's copts.",
		commands, strict.bazelOption(), strict, inCMake)
}

func (u *unit) withStandard(s standard) *unit {
	// Compilers keep the names of drafts, and older ones know no other.
	name := strings.NewReplacer("++20", "++2a", "++23", "++2b", "++26", "++2c").Replace(s.String())
	return u.withFlags(probe.Flag.SetsStandard, []probe.Flag{{Name: "-std=" + name}})
}
