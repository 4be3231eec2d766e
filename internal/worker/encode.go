package worker

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"
	"unsafe"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/sys/parallel"
)

// copyChunk is the bytes that one thread copies at a time.
const copyChunk = 2 << 20

// encode appends v as the JSON that Python reads, which has NaN and Infinity. A struct is an object of its exported
// fields, those of embedded structs included. A nil slice is null, and a duration is in seconds.
func (c *call) encode(text []byte, v reflect.Value) []byte {
	switch v.Type() {
	case reflect.TypeFor[advice.Message]():
		return appendString(text, v.Interface().(advice.Message).Word(spell))
	case reflect.TypeFor[time.Duration]():
		return appendFloat(text, time.Duration(v.Int()).Seconds())
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface, reflect.Slice:
		if v.IsNil() {
			return append(text, "null"...)
		}
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return c.encode(text, v.Elem())
	case reflect.Bool:
		return strconv.AppendBool(text, v.Bool())
	case reflect.Float64:
		return appendFloat(text, v.Float())
	case reflect.String:
		return appendString(text, v.String())
	case reflect.Struct:
		return closeWith('}', c.encodeFields(append(text, '{'), v))
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice && arrayTypes[v.Type().Elem().Kind()] != "" {
			return c.encodeArray(text, v)
		}
		text = append(text, '[')
		for i := range v.Len() {
			text = append(c.encode(text, v.Index(i)), ',')
		}
		return closeWith(']', text)
	}
	return strconv.AppendInt(text, v.Int(), 10)
}

func (c *call) encodeFields(text []byte, v reflect.Value) []byte {
	for i := range v.NumField() {
		field := v.Type().Field(i)
		switch {
		case !field.IsExported():
		case field.Anonymous:
			text = c.encodeFields(text, reflect.Indirect(v.Field(i)))
		default:
			text = append(strconv.AppendQuote(text, field.Name), ':')
			text = append(c.encode(text, v.Field(i)), ',')
		}
	}
	return text
}

// closeWith ends an object or a list, in place of the comma after its last member.
func closeWith(bracket byte, text []byte) []byte {
	return append(bytes.TrimSuffix(text, []byte(",")), bracket)
}

// encodeArray puts a slice where Python can read it, unless it is there already, and appends the reference.
func (c *call) encodeArray(text []byte, v reflect.Value) []byte {
	element := v.Type().Elem()
	data := unsafe.Slice((*byte)(v.UnsafePointer()), v.Len()*int(element.Size()))
	place, offset := c.place(data)
	if place == inFrame {
		if room := c.arenas[0].take(len(data), c.threads()); room != nil {
			parallel.For(c.threads(), len(data), copyChunk, func(_, lo, hi int) { copy(room[lo:hi], data[lo:hi]) })
			place, offset = c.place(room)
		} else {
			offset = c.output.add(data)
		}
	}
	return fmt.Appendf(text, `{"$":[%q,%d,%d,%d]}`, arrayTypes[element.Kind()], place, offset, v.Len())
}

func appendString(text []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always encodes
	return append(text, quoted...)
}

func appendFloat(text []byte, v float64) []byte {
	switch {
	case math.IsInf(v, 1):
		return append(text, "Infinity"...)
	case math.IsInf(v, -1):
		return append(text, "-Infinity"...)
	}
	return strconv.AppendFloat(text, v, 'e', -1, 64) // with an exponent, so that Python reads a float
}
