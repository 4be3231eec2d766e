package formula

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// operation fills out from the first arity of its operands, element by element.
type operation struct {
	arity int
	run   func(out, a, b, c []float64)
}

var operations = map[string]operation{
	"+": {2, add}, "-": {2, subtract}, "*": {2, multiply}, "/": {2, divide}, "%": binary(modulo),
	"<":  binary(func(a, b float64) float64 { return truth(a < b) }),
	"<=": binary(func(a, b float64) float64 { return truth(a <= b) }),
	">":  binary(func(a, b float64) float64 { return truth(a > b) }),
	">=": binary(func(a, b float64) float64 { return truth(a >= b) }),
	"==": binary(func(a, b float64) float64 { return truth(a == b) }),
	"!=": binary(func(a, b float64) float64 { return truth(a != b) }),
	"&&": binary(and), "and": binary(and), "||": binary(or), "or": binary(or),
	"unary -": unary(func(a float64) float64 { return -a }), "unary !": unary(not), "unary not": unary(not),

	"where": {3, where}, "sqrt": {1, sqrt}, "cbrt": unary(math.Cbrt),
	"pow": binary(math.Pow), "hypot": binary(math.Hypot),
	"abs": unary(math.Abs), "sign": unary(sign), "floor": unary(math.Floor), "ceil": unary(math.Ceil),
	"round": unary(math.Round), "min": binary(math.Min), "max": binary(math.Max), "mod": binary(modulo),
	"exp": unary(math.Exp), "expm1": unary(math.Expm1), "log": unary(math.Log), "ln": unary(math.Log),
	"log2": unary(math.Log2), "log10": unary(math.Log10), "log1p": unary(math.Log1p), "xlogx": unary(xlogx),
	"sin": unary(math.Sin), "cos": unary(math.Cos), "tan": unary(math.Tan),
	"asin": unary(math.Asin), "acos": unary(math.Acos), "atan": unary(math.Atan), "atan2": binary(math.Atan2),
	"sinh": unary(math.Sinh), "cosh": unary(math.Cosh), "tanh": unary(math.Tanh),
	"asinh": unary(math.Asinh), "acosh": unary(math.Acosh), "atanh": unary(math.Atanh),
	"erf": unary(math.Erf), "erfc": unary(math.Erfc), "gamma": unary(math.Gamma),
}

func functionNames() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(operations)), func(name string) bool {
		return name[0] < 'a' || name[0] > 'z' || name == "and" || name == "or" || strings.Contains(name, " ")
	})
}

func unary(f func(float64) float64) operation {
	return operation{1, func(out, a, _, _ []float64) {
		for i := range out {
			out[i] = f(a[i])
		}
	}}
}

func binary(f func(a, b float64) float64) operation {
	return operation{2, func(out, a, b, _ []float64) {
		for i := range out {
			out[i] = f(a[i], b[i])
		}
	}}
}

func add(out, a, b, _ []float64) {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = a[i] + b[i]
	}
}

func subtract(out, a, b, _ []float64) {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = a[i] - b[i]
	}
}

func multiply(out, a, b, _ []float64) {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = a[i] * b[i]
	}
}

func divide(out, a, b, _ []float64) {
	a, b = a[:len(out)], b[:len(out)]
	for i := range out {
		out[i] = a[i] / b[i]
	}
}

func sqrt(out, a, _, _ []float64) {
	for i := range out {
		out[i] = math.Sqrt(a[i])
	}
}

func where(out, condition, yes, no []float64) {
	for i := range out {
		out[i] = no[i]
		if condition[i] != 0 {
			out[i] = yes[i]
		}
	}
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func and(a, b float64) float64 { return truth(a != 0 && b != 0) }
func or(a, b float64) float64  { return truth(a != 0 || b != 0) }
func not(a float64) float64    { return truth(a == 0) }

// modulo takes the sign of b, so that it is periodic in a.
func modulo(a, b float64) float64 {
	m := math.Mod(a, b)
	if m != 0 && (m < 0) != (b < 0) {
		m += b
	}
	return m
}

func sign(a float64) float64 {
	if a == 0 || math.IsNaN(a) {
		return a
	}
	return math.Copysign(1, a)
}

// xlogx is a·log a, closed as a convex function: 0 at 0 and +Inf below.
func xlogx(a float64) float64 {
	switch {
	case a == 0:
		return 0
	case a < 0:
		return math.Inf(1)
	}
	return a * math.Log(a)
}
