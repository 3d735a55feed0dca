package compare

import (
	"maps"
	"os"
	"path/filepath"
)

// A sandbox is a folder that holds links to the inputs of one Bazel action, and nothing else, as Bazel's own does.
// It serves one action after another, and those of one rule differ in few inputs.
type sandbox struct {
	dir string
	// links holds the paths of the inputs that are there, and action is the one that has them.
	links  map[string]bool
	action *action
}

// newSandbox returns an empty sandbox below a scratch folder. It leaves room for inputs whose paths start with "..".
func newSandbox(scratch string) (*sandbox, error) {
	dir, err := os.MkdirTemp(scratch, "sandbox")
	if err != nil {
		return nil, err
	}
	s := &sandbox{dir: filepath.Join(dir, "execroot"), links: map[string]bool{}}
	return s, os.Mkdir(s.dir, 0o777)
}

// prepare makes the sandbox hold an action's inputs.
func (s *sandbox) prepare(a *action) error {
	if s.action == a {
		return nil
	}
	s.action = nil
	wanted := a.inputs()
	maps.DeleteFunc(wanted, func(input string, _ bool) bool { return isInsideInput(input, wanted) })
	for input := range s.links {
		if !wanted[input] {
			if err := s.remove(input); err != nil {
				return err
			}
		}
	}
	for input := range wanted {
		if !s.links[input] {
			if err := s.add(input, a.root.path(input)); err != nil {
				return err
			}
		}
	}
	s.action = a
	return nil
}

// isInsideInput reports whether a path is in a folder that is an input itself, and so is there through its link.
func isInsideInput(input string, inputs map[string]bool) bool {
	for i := range len(input) {
		if input[i] == '/' && inputs[input[:i]] {
			return true
		}
	}
	return false
}

func (s *sandbox) add(input, target string) error {
	link := filepath.Join(s.dir, input)
	err := os.Symlink(target, link)
	if os.IsNotExist(err) {
		if err = os.MkdirAll(filepath.Dir(link), 0o777); err == nil {
			err = os.Symlink(target, link)
		}
	}
	if err != nil {
		return err
	}
	s.links[input] = true
	return nil
}

// remove deletes a link, and the folders that it leaves empty.
func (s *sandbox) remove(input string) error {
	if err := os.Remove(filepath.Join(s.dir, input)); err != nil {
		return err
	}
	delete(s.links, input)
	dir := filepath.Dir(input)
	for dir != "." && os.Remove(filepath.Join(s.dir, dir)) == nil {
		dir = filepath.Dir(dir)
	}
	return nil
}
