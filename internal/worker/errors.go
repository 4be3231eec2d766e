package worker

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/backend"
	"example.org/fenchel/internal/sys/memory"
)

// errInternal marks a fault of this program, or of the package, and not of the user's input.
var errInternal = errors.New("a fault in Fenchel")

// failure tells Python which exception to raise.
type failure struct {
	// Kind is input, memory, device or internal.
	Kind    string
	Message string
	// Argument is the Python argument at fault, if the worker knows it.
	Argument string
}

// argumentError lays the blame for an error on one Python argument.
type argumentError struct {
	argument string
	error
}

func (e argumentError) Unwrap() error { return e.error }

func blame(argument string, err error) error {
	if err == nil {
		return nil
	}
	return argumentError{argument, err}
}

func describe(err error) *failure {
	f := &failure{Kind: "input", Message: advice.Word(err, spell)}
	if blamed, ok := errors.AsType[argumentError](err); ok {
		f.Argument = blamed.argument
	}
	_, tooLarge := errors.AsType[*memory.LimitError](err)
	switch {
	case errors.Is(err, errInternal) || errors.Is(err, context.Canceled):
		f.Kind = "internal"
	case tooLarge:
		f.Kind = "memory"
	case backend.IsDeviceFault(err):
		f.Kind = "device"
	}
	return f
}

// pythonNames holds the options whose Python argument is not their name in snake case.
var pythonNames = map[string]string{"Lambda": "lam", "MaxIterations": "max_iter", "Tolerance": "tol"}

// pythonSwitches holds what a Python caller writes to turn an option on.
var pythonSwitches = map[string]string{
	"Concave": "concave=True", "Envelope": "envelope=True", "Formation": "formation=True", "Gap": "gap=True",
	"PerAtom": "per_atom=True", "Total": "per_atom=False", "Upper": "upper=True",
}

// spell words an option as a Python argument.
func spell(option advice.Option) string {
	text := cmp.Or(pythonSwitches[option.Name], pythonNames[option.Name], option.LowerName("_"))
	if _, err := strconv.ParseFloat(option.Value, 64); err == nil {
		text += "=" + option.Value
	} else if option.Value != "" {
		text += "=" + strconv.Quote(option.Value)
	}
	if option.Call != "" {
		text = advice.Named(option.Call).LowerName("_") + "(" + text + ")"
	}
	return text
}
