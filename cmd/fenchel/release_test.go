package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel/internal/backend/gputest"
)

// The tests in this file hold the program to the last release. They list what the program offers, a fact
// a line, and require every line that the release's own program gave. testdata/release/README.md has more.

var recordFrom = flag.String("record", "", "rewrite the lists in testdata/release from this released `program`")

const releaseFolder = "testdata/release"

func TestReleasedFlags(t *testing.T) {
	t.Parallel()
	holdToRelease(t, "flags.txt", "", flagsOf(t, nil))
}

func TestReleasedJSONKeys(t *testing.T) {
	if testing.Short() {
		t.Skip("runs every command")
	}
	t.Parallel()
	var offered []string
	skipped := ""
	for _, job := range readLines(t, "jobs.txt") {
		name, arguments, _ := strings.Cut(job, ": ")
		if name == "gpu" && !gputest.Expected() {
			skipped = "gpu "
			continue
		}
		words := strings.Fields(strings.ReplaceAll(arguments, "$OUT", t.TempDir()))
		var object any
		if err := json.Unmarshal([]byte(runForRelease(t, append(words, "--json"))), &object); err != nil {
			t.Fatalf("%s: %v", job, err)
		}
		offered = append(offered, keysOf(name+" ", object)...)
	}
	holdToRelease(t, "json.txt", skipped, offered)
}

func TestReleaseCheckSeesLosses(t *testing.T) {
	released := keysOf("job ", map[string]any{"kept": 1.0, "gone": 1.0, "list": []any{map[string]any{"typed": 1.0}}})
	today := keysOf("job ", map[string]any{"kept": 2.0, "new": 1.0, "list": []any{map[string]any{"typed": "1"}}})
	lost := missingFrom(today, released)
	slices.Sort(lost)
	if want := []string{"job .gone number", "job .list[].typed number"}; !slices.Equal(lost, want) {
		t.Errorf("the losses are %q, want %q", lost, want)
	}
}

// holdToRelease requires each line of a recorded list, except those that start with skipped.
func holdToRelease(t *testing.T, list, skipped string, offered []string) {
	if *recordFrom != "" {
		slices.Sort(offered)
		text := strings.Join(slices.Compact(offered), "\n") + "\n"
		if err := os.WriteFile(filepath.Join(releaseFolder, list), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, lost := range missingFrom(offered, readLines(t, list)) {
		if skipped == "" || !strings.HasPrefix(lost, skipped) {
			t.Errorf("the release had %q, and this program does not", lost)
		}
	}
}

func missingFrom(offered, released []string) []string {
	return slices.DeleteFunc(slices.Clone(released), func(line string) bool { return slices.Contains(offered, line) })
}

func readLines(t *testing.T, list string) []string {
	text, err := os.ReadFile(filepath.Join(releaseFolder, list))
	if err != nil || len(text) == 0 {
		t.Fatalf("%s is missing or empty: %v", list, err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

// runForRelease returns the standard output of a run that must succeed.
func runForRelease(t *testing.T, arguments []string) string {
	program := "fenchel"
	if *recordFrom != "" {
		program = *recordFrom
	}
	var messages strings.Builder
	command := exec.Command(program, arguments...)
	command.Dir = releaseFolder
	command.Stderr = &messages
	output, err := command.Output()
	if err != nil {
		t.Fatalf("fenchel %s: %v\n%s", strings.Join(arguments, " "), err, &messages)
	}
	return string(output)
}

var (
	commandList = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)(?: (\S+))?  `) // short name, long name, value
	choiceList  = regexp.MustCompile(`^[a-z0-9/-]+(\|[a-z0-9/-]+)+$`)
)

// flagsOf reads a command's help. It lists the command, its flags and their choices, and then its subcommands' too.
func flagsOf(t *testing.T, path []string) []string {
	help := runForRelease(t, append(slices.Clone(path), "--help"))
	command := strings.TrimSpace("fenchel " + strings.Join(path, " "))
	facts := []string{command}
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		short, long, value := match[1], match[2], match[3]
		usage := command + " " + long
		if short != "" {
			facts = append(facts, usage+" is "+short)
		}
		if value == "" {
			facts = append(facts, usage)
			continue
		}
		facts = append(facts, usage+" VALUE")
		if choiceList.MatchString(value) {
			for choice := range strings.SplitSeq(value, "|") {
				facts = append(facts, usage+" "+choice)
			}
		}
	}
	if list := commandList.FindStringSubmatch(help); list != nil {
		for line := range strings.Lines(list[1]) {
			if name := strings.Fields(line)[0]; name != "help" && name != "completion" {
				facts = append(facts, flagsOf(t, append(slices.Clone(path), name))...)
			}
		}
	}
	return facts
}

// keysOf lists the paths into a JSON value, each with the type found there.
func keysOf(path string, value any) []string {
	var facts []string
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			facts = append(facts, keysOf(path+"."+key, member)...)
		}
	case []any:
		facts = append(facts, path+" list")
		for _, member := range value {
			facts = append(facts, keysOf(path+"[]", member)...)
		}
	case float64, nil: // an infinite or undefined number is null
		facts = append(facts, path+" number")
	default:
		facts = append(facts, fmt.Sprintf("%s %T", path, value))
	}
	return facts
}
