package main

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"example.org/fenchel/internal/backend/gputest"
	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"fenchel": main})
}

// TestScripts runs testdata/script/*.txtar. Beside testscript's own commands they have:
//
//	status N PROGRAM ARG...    run, and require exit status N
//	json FILE PATH WANT [TOL]  the value at a dotted path such as regions.0.area; a list has a length
//	cell FILE ROW COLUMN WANT [TOL]  a CSV cell by its row from 1 (or -1 for the last) and its header
//	cmpnum FILE FILE [TOL]     equal texts, except that numbers may differ by TOL
//	python ARG...              run a Python that has NumPy; guard with [numpy]
//
// Guard --backend gpu with [gpu].
// FILE may be stdout or stderr. WANT is a text, a number, or a bound such as <1e-6 or >0. TOL is absolute.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                "testdata/script",
		RequireUniqueNames: true,
		Setup: func(env *testscript.Env) error {
			for _, entry := range os.Environ() { // OpenGL's settings, and its shader cache
				name, value, _ := strings.Cut(entry, "=")
				if slices.ContainsFunc([]string{"CI", "DISPLAY", "XAUTHORITY", "XDG_", "EGL_", "__EGL_", "MESA_",
					"LIBGL_", "LP_", "FENCHEL_"}, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
					env.Setenv(name, value)
				}
			}
			if cache, err := os.UserCacheDir(); err == nil {
				env.Setenv("XDG_CACHE_HOME", cache)
			}
			released, err := filepath.Abs(releaseFolder)
			env.Setenv("RELEASE", released)
			return err
		},
		Condition: func(name string) (bool, error) {
			switch name {
			case "numpy":
				return pythonWithNumPy() != "" || os.Getenv("CI") == "true", nil
			case "gpu":
				return gputest.Expected(), nil
			}
			return false, strconv.ErrSyntax
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": scriptCommand(2, scriptStatus), "json": scriptCommand(3, scriptJSON),
			"cell":   scriptCommand(4, scriptCell),
			"cmpnum": scriptCommand(2, scriptCompareNumbers), "python": scriptCommand(1, scriptPython),
		},
	})
}

func scriptCommand(
	arguments int, run func(*testscript.TestScript, []string),
) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated || len(args) < arguments {
			ts.Fatalf("this command takes %d arguments or more, and no !", arguments)
		}
		run(ts, args)
	}
}

var pythonWithNumPy = sync.OnceValue(func() string {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if path, err := exec.LookPath(python); err == nil && exec.Command(path, "-c", "import numpy").Run() == nil {
			return path
		}
	}
	return ""
})

func scriptPython(ts *testscript.TestScript, args []string) {
	if pythonWithNumPy() == "" {
		ts.Fatalf("no python3 has NumPy")
	}
	ts.Check(ts.Exec(pythonWithNumPy(), args...))
}

func scriptStatus(ts *testscript.TestScript, args []string) {
	status := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func scriptJSON(ts *testscript.TestScript, args []string) {
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &value))
	for key := range strings.SplitSeq(args[1], ".") {
		found := false
		switch parent := value.(type) {
		case map[string]any:
			value, found = parent[key]
		case []any:
			if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < len(parent) {
				value, found = parent[i], true
			} else {
				value, found = len(parent), key == "length"
			}
		}
		if !found {
			ts.Fatalf("there is no %q on the way to %s", key, args[1])
		}
	}
	text, isText := value.(string)
	if !isText {
		encoded, err := json.Marshal(value)
		ts.Check(err)
		text = string(encoded)
	}
	requireMatch(ts, args[1], text, args[2], args[3:])
}

func scriptCell(ts *testscript.TestScript, args []string) {
	rows, err := csv.NewReader(strings.NewReader(ts.ReadFile(args[0]))).ReadAll()
	ts.Check(err)
	row, err := strconv.Atoi(args[1])
	ts.Check(err)
	if row < 0 {
		row += len(rows)
	}
	if row < 1 || row >= len(rows) || !slices.Contains(rows[0], args[2]) {
		ts.Fatalf("there is no row %s, column %s", args[1], args[2])
	}
	requireMatch(ts, args[2], rows[row][slices.Index(rows[0], args[2])], args[3], args[4:])
}

func scriptCompareNumbers(ts *testscript.TestScript, args []string) {
	words := func(file string) []string {
		return strings.FieldsFunc(ts.ReadFile(file), func(c rune) bool { return strings.ContainsRune(", \t\r\n", c) })
	}
	got, want := words(args[0]), words(args[1])
	if len(got) != len(want) {
		ts.Fatalf("%s has %d entries, and %s has %d", args[0], len(got), args[1], len(want))
	}
	for i := range got {
		requireMatch(ts, "entry "+strconv.Itoa(i+1), got[i], want[i], args[2:])
	}
}

func requireMatch(ts *testscript.TestScript, what, got, want string, rest []string) {
	tolerance := 0.0
	if len(rest) > 0 {
		var err error
		tolerance, err = strconv.ParseFloat(rest[0], 64)
		ts.Check(err)
	}
	matches := got == want
	a, errGot := strconv.ParseFloat(got, 64)
	if b, errWant := strconv.ParseFloat(strings.TrimLeft(want, "<>"), 64); errGot == nil && errWant == nil {
		switch want[0] {
		case '<':
			matches = a < b
		case '>':
			matches = a > b
		default:
			matches = matches || a == b || math.Abs(a-b) <= tolerance
		}
	}
	if !matches {
		ts.Fatalf("%s is %s, want %s (tolerance %g)", what, got, want, tolerance)
	}
}
