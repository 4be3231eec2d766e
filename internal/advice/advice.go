// Package advice lets an error or a warning name the option that would settle it, without
// knowing how the user sets that option: as a Go field, a flag or a Python argument.
//
// A library passes an Option among the arguments of Errorf or Sprintf. Each front end calls
// Word, or Message.Word, with its own spelling.
package advice

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// Option is a field of a call's options, and perhaps a value for it.
type Option struct {
	// Name is the name of the Go field, such as Layout or MaxIterations.
	Name string
	// Value is a word or a number, such as "matrix". It is empty if the message suggests none.
	Value string
	// Call names the function that takes the option, if that is not the one that failed.
	Call string
}

// Named returns the option of a Go field.
func Named(field string) Option { return Option{Name: field} }

// To returns the option with a value.
func (o Option) To(value any) Option {
	o.Value = fmt.Sprint(value)
	return o
}

// String is the spelling for Go callers, such as Layout=matrix.
func (o Option) String() string {
	text := o.Name
	if o.Value != "" {
		text += "=" + o.Value
	}
	if o.Call != "" {
		text = o.Call + " with " + text
	}
	return text
}

// LowerName returns the words of Name in lower case with a separator between them, such as max-iterations.
func (o Option) LowerName(separator string) string {
	var text strings.Builder
	afterLower := false
	for _, c := range strings.ReplaceAll(o.Name, "NaN", "Nan") {
		if afterLower && unicode.IsUpper(c) {
			text.WriteString(separator)
		}
		text.WriteRune(unicode.ToLower(c))
		afterLower = unicode.IsLower(c)
	}
	return text.String()
}

// Message is a sentence in which options stand as data. It prints with their Go spelling.
type Message struct {
	text   string
	format string
	args   []any
}

// Sprintf is fmt.Sprintf for arguments that are, or hold, options: Option, Message and error.
// The arguments must not change afterwards.
func Sprintf(format string, args ...any) Message {
	return Message{fmt.Sprintf(format, args...), format, args}
}

// Join is strings.Join for messages.
func Join(messages []Message, separator string) Message {
	var args []any
	for i, m := range messages {
		if i > 0 {
			args = append(args, separator)
		}
		args = append(args, m)
	}
	return Sprintf(strings.Repeat("%s", len(args)), args...)
}

// Texts returns the Go spelling of each message, or nil for none.
func Texts(messages []Message) []string {
	var texts []string
	for _, m := range messages {
		texts = append(texts, m.text)
	}
	return texts
}

func (m Message) String() string { return m.text }

// Word returns the sentence with each option as spell writes it.
func (m Message) Word(spell func(Option) string) string {
	args := make([]any, len(m.args))
	for i, arg := range m.args {
		switch arg := arg.(type) {
		case Option:
			args[i] = spell(arg)
		case Message:
			args[i] = arg.Word(spell)
		case error:
			args[i] = errors.New(Word(arg, spell))
		default:
			args[i] = arg
		}
	}
	return fmt.Errorf(m.format, args...).Error() // unlike Sprintf, it knows %w
}

// Options returns the options that the sentence names, in order.
func (m Message) Options() []Option { return collect(m.Word) }

type advisingError struct {
	message Message
	plain   error // made by fmt.Errorf, so it wraps the causes
}

func (e *advisingError) Error() string { return e.message.text }
func (e *advisingError) Unwrap() error { return e.plain }

// Errorf is fmt.Errorf with the arguments of Sprintf. The result may be wrapped like any other error.
func Errorf(format string, args ...any) error {
	plain := fmt.Errorf(format, args...)
	return &advisingError{Message{plain.Error(), format, args}, plain}
}

// Word returns the text of any error, with each option in it or in its causes as spell writes it.
func Word(err error, spell func(Option) string) string {
	var causes []error
	switch err := err.(type) { //nolint:errorlint // each link of the chain is worded in turn
	case *advisingError:
		return err.message.Word(spell)
	case interface{ Unwrap() error }:
		causes = append(causes, err.Unwrap())
	case interface{ Unwrap() []error }:
		causes = err.Unwrap()
	}
	// An ordinary wrapper quotes its causes whole, so each is exchanged for its other wording.
	text := err.Error()
	for _, cause := range causes {
		if cause != nil {
			text = strings.Replace(text, cause.Error(), Word(cause, spell), 1)
		}
	}
	return text
}

// Options returns the options that an error and its causes name, in order.
func Options(err error) []Option {
	if err == nil {
		return nil
	}
	return collect(func(spell func(Option) string) string { return Word(err, spell) })
}

func collect(word func(spell func(Option) string) string) []Option {
	var options []Option
	word(func(o Option) string {
		options = append(options, o)
		return ""
	})
	return options
}
