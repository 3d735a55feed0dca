package main

import (
	"cmp"
	"os"
	"regexp"
	"runtime"
	"strings"

	"github.com/vbauerster/mpb/v8/cwriter"

	"github.com/lockstep-build/lockstep/internal/text/message"
)

// This file says how lines look on a terminal. The styles are applied after secrets are hidden.

// defaultWidth is assumed for a terminal that does not tell its size.
const defaultWidth = 80

// A terminal describes where a stream ends. The zero value is a pipe or a file, on which no style changes a line.
type terminal struct {
	width     int
	hasColour bool
}

func terminalOf(file *os.File) terminal {
	device := cwriter.New(file)
	if !device.IsTerminal() {
		return terminal{}
	}
	width, _, _ := device.GetTermSize() // The width is not positive after an error.
	// The old console of Windows, which sets neither variable, shows escapes as text.
	isOldConsole := runtime.GOOS == "windows" && os.Getenv("TERM")+os.Getenv("WT_SESSION") == ""
	return terminal{
		width:     cmp.Or(max(width, 0), defaultWidth),
		hasColour: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && !isOldConsole,
	}
}

func (t terminal) exists() bool { return t.width > 0 }

// A colour is the parameter of an ANSI escape.
type colour string

const (
	bold   colour = "1"
	red    colour = "31"
	green  colour = "32"
	yellow colour = "33"
	cyan   colour = "36"
)

// colours has each word that gives a verdict, or says how grave a message is.
var colours = map[string]colour{
	"ok": green, "agree": green, "current": green, "translated": green,
	"warning": yellow, "unknown": yellow, "waived": yellow, "outdated": yellow, "skipped": yellow,
	"error": red, "FAIL": red, "differ": red, "mismatch": red, "failed": red,
	"hint": cyan,
}

func (t terminal) paint(c colour, text string) string {
	if !t.hasColour || c == "" {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}

// paintWord colours the word of a line that the one group of a pattern matches.
func (t terminal) paintWord(line string, pattern *regexp.Regexp) string {
	match := pattern.FindStringSubmatchIndex(line)
	if match == nil {
		return line
	}
	word := line[match[2]:match[3]]
	return line[:match[2]] + t.paint(colours[word], word) + line[match[3]:]
}

// messageStyle is the style of standard error. It wraps no indented
// line, since that is a command to copy, or the output of another program.
func (t terminal) messageStyle() message.Style {
	if !t.exists() {
		return nil
	}
	severity := regexp.MustCompile(`(?:^|: )(error|warning|hint):\s`)
	return func(line string) string {
		if strings.HasPrefix(line, " ") {
			return line
		}
		return t.paintWord(message.Wrap(line, t.width, "  "), severity)
	}
}

// verdictStyle is the style of a report. The one group of the pattern matches a line's verdict, if it has one.
func (t terminal) verdictStyle(pattern string) message.Style {
	if !t.exists() {
		return nil
	}
	verdict := regexp.MustCompile(pattern)
	return func(line string) string { return t.paintWord(t.wrapReport(line), verdict) }
}

// reportStyle is the style of a report that has no verdicts.
func (t terminal) reportStyle() message.Style {
	if !t.exists() {
		return nil
	}
	return t.wrapReport
}

// wrapReport indents the rest of a long line by more than its start, and by more than the details below a verdict.
func (t terminal) wrapReport(line string) string {
	start := len(line) - len(strings.TrimLeft(line, " "))
	if start == 0 {
		start = len(detailStart)
	}
	return message.Wrap(line, t.width, strings.Repeat(" ", start+2))
}

// diffStyle colours a unified diff as git does. It wraps nothing.
func (t terminal) diffStyle() message.Style {
	if !t.hasColour {
		return nil
	}
	starts := []struct {
		text   string
		colour colour
	}{{"--- ", bold}, {"+++ ", bold}, {"@@", cyan}, {"-", red}, {"+", green}}
	return func(line string) string {
		for _, start := range starts {
			if strings.HasPrefix(line, start.text) {
				return t.paint(start.colour, line)
			}
		}
		return line
	}
}
