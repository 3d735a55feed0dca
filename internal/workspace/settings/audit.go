package settings

import (
	"errors"
	"strings"

	"github.com/lockstep-build/lockstep/resolver"
)

// Audit holds the settings for comparing hand-written pins.
type Audit struct {
	// Modules maps the names of Bazel modules to their upstreams.
	Modules map[string]string
	Waivers []Waiver
}

// A Waiver accepts that the builds differ on one upstream.
type Waiver struct {
	// Upstream is spelled as audit prints it.
	Upstream string
	// Versions, if there are any, are the only ones that the pins may have.
	Versions []string
	Reason   string
	Pos      resolver.Position
}

// setModule reads "MODULE UPSTREAM".
func (s *Settings) setModule(value string, _ resolver.Position) error {
	words := strings.Fields(value)
	if len(words) != 2 {
		return errors.New(`write the module's name and its upstream, such as "fmt github.com/fmtlib/fmt"`)
	}
	if s.Audit.Modules == nil {
		s.Audit.Modules = map[string]string{}
	}
	s.Audit.Modules[words[0]] = words[1]
	return nil
}

// addWaiver reads "UPSTREAM [versions=A,B] REASON".
func (s *Settings) addWaiver(value string, pos resolver.Position) error {
	words := strings.Fields(value)
	waiver := Waiver{Upstream: words[0], Pos: pos}
	words = words[1:]
	if len(words) > 0 && strings.HasPrefix(words[0], "versions=") {
		waiver.Versions = strings.Split(strings.TrimPrefix(words[0], "versions="), ",")
		words = words[1:]
	}
	if len(words) == 0 {
		return errors.New("the reason is missing; write the upstream as audit prints it, and then why the builds may differ")
	}
	waiver.Reason = strings.Join(words, " ")
	s.Audit.Waivers = append(s.Audit.Waivers, waiver)
	return nil
}
