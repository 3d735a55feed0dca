package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// A console is the only way to standard output and standard error, so that no secret gets past it.
type console struct {
	secrets  *message.Secrets
	out, err *message.Writer
	// outTerminal and errTerminal are where the two streams end.
	outTerminal, errTerminal terminal
	// lastLine is printed after all else, unless it is "".
	lastLine *string
}

// openConsole returns a console that knows the secrets of the command line. The caller must close it.
func openConsole() console {
	secrets := new(message.Secrets)
	for _, arg := range os.Args[1:] {
		secrets.Learn(arg)
	}
	c := console{
		secrets:     secrets,
		out:         &message.Writer{Out: os.Stdout, Secrets: secrets},
		err:         &message.Writer{Out: os.Stderr, Secrets: secrets},
		outTerminal: terminalOf(os.Stdout),
		errTerminal: terminalOf(os.Stderr),
		lastLine:    new(string),
	}
	c.err.SetStyle(c.errTerminal.messageStyle())
	return c
}

// isOnTerminal reports whether both streams end at a terminal.
func (c console) isOnTerminal() bool { return c.outTerminal.exists() && c.errTerminal.exists() }

// arguments returns the command line for cobra. That of a request for completions has no
// secrets, since cobra quotes it on the real standard error if it cannot read it.
func (c console) arguments() []string {
	args := slices.Clone(os.Args[1:])
	if len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		for i, arg := range args {
			args[i] = c.secrets.Redact(arg)
		}
	}
	return args
}

// close prints what is held back. Its error is that of standard output.
func (c console) close() error {
	err := c.out.Flush()
	if c.out.Masked() {
		fmt.Fprintln(c.err, message.MaskWarning)
	}
	if err == nil && *c.lastLine != "" {
		fmt.Fprintln(c.err, *c.lastLine)
	}
	_ = c.err.Flush() // There is no other place to report this.
	return err
}

// learnProxies notes the logins of the proxy variables, which git and Go quote if they cannot read one.
func learnProxies(secrets *message.Secrets) {
	for _, variable := range os.Environ() {
		name, address, _ := strings.Cut(variable, "=")
		if strings.HasSuffix(strings.ToLower(name), "_proxy") {
			if _, rest, hasScheme := strings.Cut(address, "://"); hasScheme {
				address = rest
			}
			secrets.LearnURL("http://" + address)
		}
	}
}
