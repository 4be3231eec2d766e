package worker

import (
	"fmt"
	"reflect"
	"strconv"
	"unsafe"
)

// In JSON, an array stands as {"$": [type, place, offset, length]}: its NumPy type, the arena that it lies in or
// inFrame, its offset there in bytes, and its number of elements.

// arrayTypes holds the NumPy type of each element that travels in an array.
var arrayTypes = map[reflect.Kind]string{
	reflect.Float64: "f8", reflect.Bool: "b1", reflect.Int32: "i4", reflect.Int: "i" + strconv.Itoa(strconv.IntSize/8),
}

// decode sets v from parsed JSON. Members go to the fields of the same name, null leaves the zero value, and true
// in place of a function asks for progress.
func (c *call) decode(v reflect.Value, data any) error {
	members, isObject := data.(map[string]any)
	items, isList := data.([]any)
	switch {
	case data == nil:
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return c.decode(v.Elem(), data)
	case v.Kind() == reflect.Func && data == true:
		v.Set(reflect.ValueOf(c.progress))
	case v.Kind() == reflect.Struct && isObject:
		for name, member := range members {
			field := v.FieldByName(name)
			if !field.CanSet() {
				return fmt.Errorf("%s has no field %s", v.Type(), name)
			}
			if err := c.decode(field, member); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	case v.Kind() == reflect.Slice && isObject:
		return c.viewArray(v, members["$"])
	case v.Kind() == reflect.Slice && isList:
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
		for i, item := range items {
			if err := c.decode(v.Index(i), item); err != nil {
				return err
			}
		}
	case reflect.TypeOf(data).ConvertibleTo(v.Type()):
		v.Set(reflect.ValueOf(data).Convert(v.Type()))
	default:
		return fmt.Errorf("%v is no %s", data, v.Type())
	}
	return nil
}

// viewArray points the slice v at an array of the request, without a copy. It is valid until the call ends.
func (c *call) viewArray(v reflect.Value, reference any) error {
	element := v.Type().Elem()
	fields, _ := reference.([]any)
	if len(fields) != 4 || fields[0] != arrayTypes[element.Kind()] {
		return fmt.Errorf("%v is no %s", reference, v.Type())
	}
	source := c.input
	if fields[1] == 0.0 {
		source = c.arenas[0].bytes()
	}
	offset, _ := fields[2].(float64)
	length, _ := fields[3].(float64)
	if offset < 0 || length < 0 || offset+length*float64(element.Size()) > float64(len(source)) {
		return fmt.Errorf("the array %v lies outside its %d bytes", reference, len(source))
	}
	if length == 0 {
		v.Set(reflect.MakeSlice(v.Type(), 0, 0))
	} else {
		v.Set(reflect.SliceAt(element, unsafe.Pointer(&source[int(offset)]), int(length)))
	}
	return nil
}
