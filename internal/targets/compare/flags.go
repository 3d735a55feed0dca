package compare

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/targets/probe"
	"github.com/lockstep-build/lockstep/internal/workspace/settings"
)

// A feature is something that -fNAME turns on and -fno-NAME off, or that -fNAME=VALUE sets. The last flag wins.
type feature struct {
	group settings.FlagGroup
	// byDefault is "on" or "off", or the value.
	byDefault string
	onlyCXX   bool
}

// features are those that change what the same tokens mean.
var features = map[string]feature{
	"exceptions": {settings.ExceptionFlags, "on", true},
	"rtti":       {settings.RTTIFlags, "on", true},

	"associative-math":          {settings.FloatingPointFlags, "off", false},
	"cx-fortran-rules":          {settings.FloatingPointFlags, "off", false},
	"cx-limited-range":          {settings.FloatingPointFlags, "off", false},
	"denormal-fp-math":          {settings.FloatingPointFlags, "ieee", false},
	"excess-precision":          {settings.FloatingPointFlags, "default", false},
	"finite-math-only":          {settings.FloatingPointFlags, "off", false},
	"float-store":               {settings.FloatingPointFlags, "off", false},
	"fp-contract":               {settings.FloatingPointFlags, "default", false},
	"fp-model":                  {settings.FloatingPointFlags, "precise", false},
	"honor-infinities":          {settings.FloatingPointFlags, "on", false},
	"honor-nans":                {settings.FloatingPointFlags, "on", false},
	"math-errno":                {settings.FloatingPointFlags, "on", false},
	"reciprocal-math":           {settings.FloatingPointFlags, "off", false},
	"rounding-math":             {settings.FloatingPointFlags, "off", false},
	"signaling-nans":            {settings.FloatingPointFlags, "off", false},
	"signed-zeros":              {settings.FloatingPointFlags, "on", false},
	"single-precision-constant": {settings.FloatingPointFlags, "off", false},
	"trapping-math":             {settings.FloatingPointFlags, "on", false},

	"abi-version":        {settings.LayoutFlags, "0", true},
	"exec-charset":       {settings.LayoutFlags, "utf-8", false},
	"ms-extensions":      {settings.LayoutFlags, "off", false},
	"pack-struct":        {settings.LayoutFlags, "off", false},
	"pcc-struct-return":  {settings.LayoutFlags, "off", false},
	"plan9-extensions":   {settings.LayoutFlags, "off", false},
	"short-enums":        {settings.LayoutFlags, "off", false},
	"short-wchar":        {settings.LayoutFlags, "off", false},
	"sso-struct":         {settings.LayoutFlags, "native", false},
	"unsigned-bitfields": {settings.LayoutFlags, "off", false},
	"wide-exec-charset":  {settings.LayoutFlags, "default", false},

	"delete-null-pointer-checks": {settings.BehaviourFlags, "on", false},
	"elide-constructors":         {settings.BehaviourFlags, "on", true},
	"gnu89-inline":               {settings.BehaviourFlags, "off", false},
	"non-call-exceptions":        {settings.BehaviourFlags, "off", false},
	"openacc":                    {settings.BehaviourFlags, "off", false},
	"openmp":                     {settings.BehaviourFlags, "off", false},
	"strict-aliasing":            {settings.BehaviourFlags, "on", false},
	"strict-enums":               {settings.BehaviourFlags, "off", true},
	"threadsafe-statics":         {settings.BehaviourFlags, "on", true},
	"trapv":                      {settings.BehaviourFlags, "off", false},
	"wrapv":                      {settings.BehaviourFlags, "off", false},
}

// shorthands are the flags that stand for several features.
var shorthands = map[string]string{
	"-ffast-math":                    "-funsafe-math-optimizations -ffinite-math-only -fno-math-errno",
	"-fno-fast-math":                 "-fno-unsafe-math-optimizations -fno-finite-math-only -fmath-errno",
	"-funsafe-math-optimizations":    "-fassociative-math -freciprocal-math -fno-signed-zeros -fno-trapping-math",
	"-fno-unsafe-math-optimizations": "-fno-associative-math -fno-reciprocal-math -fsigned-zeros -ftrapping-math",
	"-fno-strict-overflow":           "-fwrapv",
	"-fstrict-overflow":              "-fno-wrapv",
	"-fsigned-bitfields":             "-fno-unsigned-bitfields",
}

// featuresOf returns the value that a flag gives to each feature that it sets.
func featuresOf(flag string) map[string]string {
	values := map[string]string{}
	for _, part := range strings.Fields(shorthands[flag]) {
		maps.Copy(values, featuresOf(part))
	}
	name, isFeature := strings.CutPrefix(flag, "-f")
	name, value, _ := strings.Cut(name, "=")
	name, isOff := strings.CutPrefix(name, "no-")
	if _, known := features[name]; !isFeature || !known {
		return values
	}
	values[name] = cmp.Or(strings.ToLower(value), "on")
	switch {
	case isOff:
		values[name] = "off"
	case name == "openmp":
		values[name] = "on" // Clang's value only names the library to link
	}
	return values
}

// A flagRule says how the flags of one group are compared.
type flagRule struct {
	group settings.FlagGroup
	// subject starts the cause of a finding.
	subject string
	// byMacros matches the flags that are judged by the macros that they make the compiler define.
	// That knows the machine's defaults, and what a name such as -march=haswell stands for.
	byMacros *regexp.Regexp
	// defaults matches the macros that two compilers must agree on even with no flag.
	defaults *regexp.Regexp
}

var flagRules = []flagRule{
	{group: settings.ExceptionFlags, subject: "exceptions differ"},
	{group: settings.RTTIFlags, subject: "RTTI differs"},
	{
		group:    settings.InstructionSetFlags,
		subject:  "the instruction set differs",
		byMacros: regexp.MustCompile(`^(-m[a-z0-9].*|--target=.*|-target|-arch)$`),
		defaults: regexp.MustCompile(`^__(x86_64__|i386__|aarch64__|arm__|riscv|powerpc__|s390__|SIZEOF_POINTER__)$`),
	},
	{group: settings.FloatingPointFlags, subject: "floating point differs"},
	{
		group:    settings.CharFlags,
		subject:  "the type char differs",
		byMacros: regexp.MustCompile(`^-f(no-)?((un)?signed-char|char8_t)$`),
		defaults: regexp.MustCompile(`^__CHAR_UNSIGNED__$`),
	},
	{group: settings.LayoutFlags, subject: "the layout of data differs"},
	{group: settings.BehaviourFlags, subject: "the rules of the language differ"},
}

var (
	// tuningFlag matches the -m flags that choose no instructions, or that toolchains add to every file.
	tuningFlag = regexp.MustCompile(`^-m(tune=.*|llvm|branch-protection=.*|shstk|.*version-min=.*)$`)
	// hiddenMachineFlag matches those that change layout, calls or arithmetic, and define no macro.
	hiddenMachineFlag = regexp.MustCompile(`^-m(ms-bitfields|abi=ms|align-double|regparm=.*|rtd|recip(=.*)?|no-ieee-fp)$`)
)

// covers reports whether a flag is in the rule's group.
func (r flagRule) covers(f probe.Flag) bool {
	if r.byMacros != nil {
		return r.byMacros.MatchString(f.Name) && !tuningFlag.MatchString(f.Name)
	}
	if !strings.HasPrefix(f.Name, "-f") {
		return false
	}
	for name := range featuresOf(f.Name) {
		return features[name].group == r.group // those of one flag are in one group
	}
	return false
}

// featureValues returns those features of the rule's group that a unit's flags change from their defaults.
func (r flagRule) featureValues(u *unit) map[string]string {
	values := map[string]string{}
	for _, f := range u.flagsThat(r.covers) {
		maps.Copy(values, featuresOf(f.Name))
	}
	maps.DeleteFunc(values, func(name, value string) bool {
		isForOtherLanguage := features[name].onlyCXX && !u.isCXX()
		return value == features[name].byDefault || isForOtherLanguage || u.isAssembly()
	})
	return values
}

// macroValues returns the macros that a unit's flags of the rule's group change, with a "-" for those that they
// remove, and the rule's defaults. With onlyDefaults it returns just the latter.
func (w *worker) macroValues(r flagRule, u *unit, onlyDefaults bool) (map[string]string, error) {
	flags := u.flagsThat(r.covers)
	plain, err := w.predefined(u, u.standardFlags()) // the standard decides some defaults, such as char8_t
	if err != nil {
		return nil, err
	}
	changed, err := w.predefined(u, append(u.standardFlags(), flags...))
	values := map[string]string{}
	for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(plain)), maps.Keys(changed)) {
		isChanged := plain[name] != changed[name] && !strings.HasPrefix(name, "__tune_") && !onlyDefaults
		isDefault := changed[name] != "" && r.defaults.MatchString(name)
		if isChanged || isDefault {
			values[name] = cmp.Or(changed[name], "-")
		}
	}
	for _, f := range flags {
		if hiddenMachineFlag.MatchString(f.Name) {
			values[f.Name] = "on"
		}
	}
	return values, err
}

// agree reports whether two units' flags of a rule's group mean the same.
func (w *worker) agree(r flagRule, units [2]*unit) (bool, error) {
	if r.byMacros == nil {
		return maps.Equal(r.featureValues(units[cmakeSide]), r.featureValues(units[bazelSide])), nil
	}
	question := []string{"agree", string(r.group)}
	for _, u := range units {
		flags := append(u.standardFlags(), u.flagsThat(r.covers)...)
		question = slices.Concat(question, []string{u.side.String(), u.language}, u.compiler, wordsOf(flags))
	}
	return remember(w, question, func() (bool, error) {
		// For the same flags, two compilers may well define different macros.
		sameFlags := slices.Equal(units[cmakeSide].flagsThat(r.covers), units[bazelSide].flagsThat(r.covers))
		inCMake, cmakeErr := w.macroValues(r, units[cmakeSide], sameFlags)
		inBazel, bazelErr := w.macroValues(r, units[bazelSide], sameFlags)
		return maps.Equal(inCMake, inBazel), cmp.Or(cmakeErr, bazelErr)
	})
}

// alignFlags adds a difference for each group of flags that differs, and gives Bazel's unit CMake's.
func (w *worker) alignFlags(p *unitPair) error {
	for _, r := range flagRules {
		agree, err := w.agree(r, p.units)
		if err != nil {
			return err
		}
		if agree {
			continue
		}
		inCMake := p.units[cmakeSide].flagsThat(r.covers)
		inBazel := p.units[bazelSide].flagsThat(r.covers)
		c := cause{kind: FlagsDiffer, flags: r.group}
		c.text = fmt.Sprintf("%s: CMake has %s, and Bazel has %s", r.subject, describeFlags(inCMake), describeFlags(inBazel))
		if !slices.Equal(inCMake, inBazel) { // otherwise the compilers' defaults differ
			c.given = [2]wordList{listOf(wordsOf(inCMake)...), listOf(wordsOf(inBazel)...)}
		}
		p.inFlags = append(p.inFlags, difference{cause: c})
		p.units[bazelSide] = p.units[bazelSide].withFlags(r.covers, inCMake)
	}
	return nil
}

func describeFlags(flags []probe.Flag) string {
	return cmp.Or(strings.Join(wordsOf(flags), " "), "its compiler's default")
}
