package pins

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-build/lockstep/internal/audit/partial"
	"github.com/lockstep-build/lockstep/internal/audit/upstream"
	"github.com/lockstep-build/lockstep/resolver"
)

func cannotEvaluate(texts ...string) string {
	if partial.Known(texts...) {
		return ""
	}
	return "cannot evaluate " + partial.Label(strings.Join(texts, ""))
}

// maxMirrors bounds the URLs of a pin by which it is paired with others.
const maxMirrors = 32

// setArchive takes the origin from the URL that tells most: a forge's, or else the first.
func (s *scanner) setArchive(p *Pin, urls []string) {
	p.Source, p.URLs = Archive, urls
	worth := func(o upstream.Origin) int {
		return len(slices.DeleteFunc([]bool{o.Project != "", o.Project != "", o.Repository, o.Revision.Kind != 0}, func(b bool) bool { return !b }))
	}
	for _, url := range urls {
		origin := upstream.OfArchive(s.unmirror(url))
		if origin.File != "" && len(p.Files) < maxMirrors {
			p.Files = append(p.Files, origin.File)
		}
		if p.Repository && origin.Project == p.Project && p.Revision.Kind != 0 && origin.Revision.Kind != 0 {
			if relation, _ := upstream.Compare(p.Project, p.Revision, origin.Revision); relation == upstream.Different {
				p.Doubt = fmt.Sprintf("its URLs name both %s and %s", p.Revision.Name, origin.Revision.Name)
			}
		}
		if worth(origin) > worth(p.Origin) {
			p.Origin = origin
		}
	}
	if p.Revision.Kind == 0 {
		p.Doubt = cannotEvaluate(urls...)
	}
}

func (s *scanner) setClone(p *Pin, remote string, revision upstream.Revision, ref string) {
	p.Source, p.URLs, p.Origin = Clone, []string{remote}, upstream.OfRemote(s.unmirror(remote))
	if p.Doubt = cannotEvaluate(ref); p.Project == "" {
		p.Doubt = cmp.Or(cannotEvaluate(remote), "its URL names no repository")
	}
	if partial.Known(ref) {
		p.Revision = revision
	}
}

// unmirror undoes the project's own mirror settings, which a hand-written URL may follow too.
func (s *scanner) unmirror(url string) string {
	for _, m := range s.settings.Mirrors {
		if rest, ok := strings.CutPrefix(url, m.To); ok {
			return m.From + rest
		}
	}
	return url
}

func newHash(algorithm, hex string) resolver.Hash {
	if hex = strings.ToLower(hex); hex == "" || strings.Trim(hex, "0123456789abcdef") != "" {
		return resolver.Hash{}
	}
	return resolver.Hash{Algorithm: strings.ToUpper(algorithm), Hex: hex}
}

// locate moves a pin out through its wrappers, to the outermost call that
// passes a part of it. That is the line to edit.
func (p *Pin) locate(callers []partial.Site) {
	text := strings.Join(append(p.URLs[:len(p.URLs):len(p.URLs)], p.Name, p.Revision.Name), " ")
	for _, caller := range callers {
		if !slices.ContainsFunc(caller.Args, func(arg string) bool {
			return partial.Known(arg) && (arg == p.Name || len(arg) > 1 && strings.Contains(text, arg))
		}) {
			return
		}
		p.Pos = caller.Pos
	}
}
