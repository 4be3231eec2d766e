package fenchel

import "example.org/fenchel/internal/advice"

// Option is a setting that would settle an error or a warning. Name is a field of the call's
// options, such as Layout. Value, unless it is empty, is what to try, such as "matrix". Call
// names the function that takes the option, if that is not the one that failed.
type Option = advice.Option

// Message is a sentence in which options stand as data. String spells them as Go fields,
// Word(spell) as a front end would have them, and Options lists them.
type Message = advice.Message

// ErrorOptions returns the options that would settle an error, if it names any.
func ErrorOptions(err error) []Option { return advice.Options(err) }

// WordError returns the text of an error, with each option in it as spell writes it:
// as a flag, say, for a command line.
func WordError(err error, spell func(Option) string) string { return advice.Word(err, spell) }
