package fenchel

import (
	"fmt"
	"reflect"
	"testing"
)

func TestEveryReadOptionReachesTheReader(t *testing.T) {
	for field := range reflect.TypeFor[ReadOptions]().Fields() {
		var options ReadOptions
		set := reflect.ValueOf(&options).Elem().FieldByIndex(field.Index)
		switch set.Kind() {
		case reflect.Bool:
			set.SetBool(true)
		case reflect.String:
			set.SetString("a")
		case reflect.Slice:
			set.Set(reflect.MakeSlice(field.Type, 1, 1))
		default:
			set.SetInt(1)
		}
		got := reflect.ValueOf(options.internal()).FieldByName(field.Name)
		if fmt.Sprint(got) != fmt.Sprint(set) {
			t.Errorf("%s is %v, and arrives as %v", field.Name, set, got)
		}
	}
}
