package settings

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lockstep-build/lockstep/internal/text/forge"
	"github.com/lockstep-build/lockstep/internal/workspace/starlark"
	"github.com/lockstep-build/lockstep/resolver"
)

// Save returns the directives that must join a project's own for later runs to need no flags, and the flags that
// they still need. It warns of each of those but a mirror. fromRoot gives the project's name for a file.
func Save(
	own []starlark.Directive, flags []Flag, fromRoot func(string) string, diagnostics *resolver.Diagnostics,
) (added []starlark.Directive, left []Flag) {
	var subjects []string
	for _, flag := range flags {
		subjects = append(subjects, flag.subject())
	}
	for _, subject := range withoutRepeats(subjects, func(subject string) string { return subject }) {
		given := slices.DeleteFunc(slices.Clone(flags), func(flag Flag) bool { return flag.subject() != subject })
		var written []Flag
		var pos resolver.Position
		for _, d := range own {
			name, isOurs := strings.CutPrefix(d.Key, Prefix)
			if flag := (Flag{name, d.Value}); isOurs && flag.subject() == subject {
				written = append(written, flag)
				pos = d.Pos
			}
		}
		wanted := inEffect(given, fromRoot)
		var directives []starlark.Directive
		for _, flag := range wanted {
			directives = append(directives, NewDirective(flag.Name, flag.Value))
		}
		switch reason := whyUnsaved(wanted); {
		case subject == "mirror":
			// It may be meant for this run's downloads alone. The write warns if it has gone into a file.
		case slices.Equal(wanted, inEffect(written, fromRoot)):
			continue
		case reason != "":
			diagnostics.Warnf(resolver.Position{}, "", "--%s is not saved, since %s; give it to each command", subject, reason)
		case written != nil:
			diagnostics.Warnf(pos, "", "--%s is not saved, since this directive says otherwise; "+
				"to keep the flag, replace each such directive with:\n    %s",
				subject, strings.ReplaceAll(strings.TrimSpace(directiveLines(directives)), "\n", "\n    "))
		default:
			added = append(added, directives...)
			continue
		}
		left = append(left, given...)
	}
	return added, left
}

// subject returns what a flag sets. It replaces the directives with the same subject.
func (f Flag) subject() string {
	if variable, _, _ := strings.Cut(f.Value, "="); f.Name == "var" {
		return "var " + variable
	}
	return f.Name
}

func (f Flag) namesManifest() bool { return f.Name == "manifest" || f.Name == "override" }

// inEffect returns those of the settings of one subject that count, with each path in its plain form.
func inEffect(flags []Flag, fromRoot func(string) string) []Flag {
	var counted []Flag
	for _, flag := range flags {
		if flag.Name == "out" {
			flag.Value = cleanPath(flag.Value)
		}
		if flag.namesManifest() {
			counted = append(counted, Flag{flag.Name, fromRoot(cleanPath(flag.Value))})
		} else {
			counted = []Flag{flag}
		}
	}
	return withoutRepeats(counted, func(flag Flag) string { return flag.Value })
}

// whyUnsaved says why some flags do not belong in a file that is checked in, or returns "".
func whyUnsaved(flags []Flag) string {
	for _, flag := range flags {
		secretName, _ := forge.SecretVariable(flag.Value)
		switch {
		case secretName != "" || len(forge.SecretsOfURL(flag.Value)) > 0:
			return "it holds a password or token"
		case flag.namesManifest() && filepath.IsAbs(flag.Value):
			return "only this machine has its path"
		case strings.ContainsFunc(flag.Value, unicode.IsControl) || flag.Value != strings.TrimSpace(flag.Value):
			return "a directive cannot hold its value"
		}
	}
	return ""
}

// CanSave reports whether a flag may be written as a directive.
func CanSave(flag Flag) bool { return whyUnsaved([]Flag{flag}) == "" }
