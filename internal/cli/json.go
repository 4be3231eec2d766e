package cli

import (
	"encoding"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
)

// Object keeps its keys in order, and writes null for numbers that JSON lacks.
type Object []struct {
	Key   string
	Value any
}

// With adds a key, or replaces its value.
func (o Object) With(key string, value any) Object {
	for i := range o {
		if o[i].Key == key {
			o[i].Value = value
			return o
		}
	}
	return append(o, Object{{key, value}}...)
}

// MarshalJSON implements json.Marshaler.
func (o Object) MarshalJSON() ([]byte, error) {
	var members []string
	for _, m := range o {
		key, _ := json.Marshal(m.Key) // a string always encodes
		value, err := json.Marshal(withoutNonFinite(reflect.ValueOf(m.Value)))
		if err != nil {
			return nil, err
		}
		members = append(members, string(key)+":"+string(value))
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

// withoutNonFinite rebuilds v with nil for each infinity and NaN, and [] for a nil slice.
func withoutNonFinite(v reflect.Value) any {
	if !v.IsValid() {
		return nil
	}
	switch v.Interface().(type) {
	case json.Marshaler, encoding.TextMarshaler:
		return v.Interface()
	}
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			return nil
		}
	case reflect.Pointer, reflect.Interface:
		return withoutNonFinite(v.Elem())
	case reflect.Slice, reflect.Array:
		list := make([]any, v.Len())
		for i := range list {
			list[i] = withoutNonFinite(v.Index(i))
		}
		return list
	case reflect.Map:
		object := map[string]any{}
		for key, value := range v.Seq2() {
			object[fmt.Sprint(key)] = withoutNonFinite(value)
		}
		return object
	case reflect.Struct:
		return structMembers(v)
	}
	return v.Interface()
}

// structMembers follows json tags: names, "-", omitempty and omitzero.
func structMembers(v reflect.Value) Object {
	var object Object
	for _, field := range reflect.VisibleFields(v.Type()) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		value, err := v.FieldByIndexErr(field.Index)
		if err != nil || field.Anonymous || !field.IsExported() || name == "-" {
			continue
		}
		empty := value.IsZero() || value.Kind() == reflect.Slice && value.Len() == 0
		if empty && strings.Contains(options, "omit") {
			continue
		}
		if name == "" {
			name = field.Name
		}
		object = object.With(name, value.Interface())
	}
	return object
}
