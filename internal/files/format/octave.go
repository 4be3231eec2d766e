package format

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/grid"
)

// Octave's default format is text. Each variable has comments such as "# name: f", "# type: matrix",
// "# rows: 5" and "# columns: 1", and then its numbers.

var (
	octaveStart = regexp.MustCompile(`(?m)^[#%] name: (\S+)\s+[#%] type: (.*\S)`)
	octaveSize  = regexp.MustCompile(`(?m)^[#%] (rows|columns|ndims|length): (\d+)`)
	octaveReal  = regexp.MustCompile(`^(global )?((float|bool|u?int\d+) )?(matrix|scalar|bool)$`)
)

// isOctave leaves a file with one plain matrix to the rules for tables, since it may have a row per node.
func isOctave(text []byte) bool {
	const searched = 512
	head := text[:min(len(text), searched)]
	if !bytes.Contains(head, []byte(" name: ")) || !octaveStart.Match(head) {
		return false
	}
	return bytes.Count(text, []byte(" name: ")) > 1 || !bytes.Contains(head, []byte(" rows: "))
}

type octaveVariable struct {
	name, kind string
	sizes      map[string]int
	body       []byte // what follows the comments
}

func openOctave(text []byte, _ *request) (*contents, error) {
	arrays := &archive{matlab: true}
	starts := octaveStart.FindAllSubmatchIndex(text, -1)
	members := 0 // of cells and structs, which are written as variables too
	for i, at := range starts {
		end := len(text)
		if i+1 < len(starts) {
			end = starts[i+1][0]
		}
		v := &octaveVariable{name: string(text[at[2]:at[3]]), kind: string(text[at[4]:at[5]])}
		v.parseSizes(text[at[1]:end])
		if members == 0 {
			arrays.arrays = append(arrays.arrays, v.array())
		} else {
			members--
		}
		members += min(v.members(), len(starts))
	}
	return &contents{kind: "Octave text", arrays: arrays}, nil
}

func (v *octaveVariable) parseSizes(text []byte) {
	v.sizes, v.body = map[string]int{}, bytes.TrimSpace(text)
	for len(v.body) > 0 && (v.body[0] == '#' || v.body[0] == '%') {
		line, rest, _ := bytes.Cut(v.body, []byte{'\n'})
		if size := octaveSize.FindSubmatch(line); size != nil {
			v.sizes[string(size[1])], _ = strconv.Atoi(string(size[2])) // too large a size is caught with the data
		}
		v.body = bytes.TrimSpace(rest)
	}
}

// shape also returns the text of the elements. Those of a matrix with rows and columns come row by row.
func (v *octaveVariable) shape() (shape []int, elements []byte) {
	if _, ok := v.sizes["rows"]; ok {
		return []int{v.sizes["rows"], v.sizes["columns"]}, v.body
	}
	if v.sizes["ndims"] == 0 {
		return nil, v.body
	}
	line, elements, _ := bytes.Cut(v.body, []byte{'\n'})
	for field := range strings.FieldsSeq(string(line)) {
		n, _ := strconv.Atoi(field) // a damaged size makes the array empty, which is refused
		shape = append(shape, max(n, 0))
	}
	return shape, elements
}

func (v *octaveVariable) members() int {
	shape, rest := v.shape()
	if strings.HasSuffix(v.kind, "cell") {
		return grid.Size(shape)
	}
	if strings.HasSuffix(v.kind, "struct") {
		v.parseSizes(rest)
		return v.sizes["length"]
	}
	return 0
}

func (v *octaveVariable) array() *array {
	a := &array{name: v.name, kind: "double"}
	shape, elements := v.shape()
	switch {
	case strings.HasSuffix(v.kind, "range"):
		return v.rangeArray()
	case !octaveReal.MatchString(v.kind):
		a.fault = fmt.Errorf("this is a %s; only full arrays of real numbers are supported", v.kind)
	case grid.Size(shape) > len(elements):
		a.fault = fmt.Errorf("the file is truncated: it ends before the %s numbers", grid.FormatShape(shape))
	}
	a.shape, a.fortran = squeezeMATLAB(shape), v.sizes["ndims"] > 0
	a.read = func(_ context.Context, dst []float64) error {
		rest, err := sheet.ScanNumbers(dst, elements)
		rest = bytes.TrimSpace(rest)
		if err == nil && len(rest) > 0 && rest[0] != '#' && rest[0] != '%' {
			return fmt.Errorf("it has more than the %d numbers that its size says", len(dst))
		}
		return err
	}
	return a
}

// rangeArray expands base:increment:limit as Octave does, which allows for rounding in the last step.
func (v *octaveVariable) rangeArray() *array {
	const slack = 3 * 0x1p-52
	a, numbers := &array{name: v.name, kind: "double"}, make([]float64, 3)
	_, a.fault = sheet.ScanNumbers(numbers, v.body)
	base, limit, step := numbers[0], numbers[1], numbers[2]
	steps := math.Floor((limit - base + math.Copysign(slack*max(math.Abs(base), math.Abs(limit)), step)) / step)
	if a.fault == nil && !(steps >= 0 && steps < math.MaxInt32) {
		a.fault = errors.New("the range is empty or too long")
	}
	if a.fault != nil {
		return a
	}
	a.shape = []int{int(steps) + 1}
	a.read = func(_ context.Context, dst []float64) error {
		for i := range dst {
			dst[i] = min(max(base+float64(float64(i)*step), min(base, limit)), max(base, limit))
		}
		return nil
	}
	return a
}

// squeezeMATLAB makes vectors and scalars of matrices with one row or column, which is all that MATLAB has.
func squeezeMATLAB(shape []int) []int {
	if len(shape) != 2 {
		return shape
	}
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}
