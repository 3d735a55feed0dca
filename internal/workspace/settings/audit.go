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
	Upstream string
	// Versions, if there are any, are the only ones that the pins may have.
	Versions []string
	Reason   string
	Pos      resolver.Position
}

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

func (s *Settings) addWaiver(value string, pos resolver.Position) error {
	words := strings.Fields(value)
	w := Waiver{Upstream: words[0], Pos: pos}
	if words = words[1:]; len(words) > 0 && strings.HasPrefix(words[0], "versions=") {
		w.Versions, words = strings.Split(strings.TrimPrefix(words[0], "versions="), ","), words[1:]
	}
	if w.Reason = strings.Join(words, " "); w.Reason == "" {
		return errors.New("the reason is missing; write the upstream as audit prints it, and then why the builds may differ")
	}
	s.Audit.Waivers = append(s.Audit.Waivers, w)
	return nil
}
