// Package formula evaluates arithmetic expressions in x, y, z and w on grids and at points.
//
// formula.go parses the text and compiles it into steps, operations.go holds the functions and
// operators that a step applies to a run of values, and evaluate.go runs the steps over the nodes.
package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.org/fenchel/internal/grid"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// Limits on a formula: its length in bytes, and how deep its brackets nest.
const (
	MaxLength = 16 << 10
	MaxDepth  = 200
)

// Formula is a compiled expression. Any number of goroutines may evaluate it at once.
type Formula struct {
	steps  []step // operands come before their users
	result int
}

// step computes one distinct subexpression.
type step struct {
	op       string // a key of operations, "constant" or "variable"
	operands [3]int
	bits     uint64 // the constant, or the variable's axis
	axes     uint8  // bit a is set if the value depends on axis a
}

var typography = strings.NewReplacer("−", "-", "×", "*", "·", "*", "π", "pi", "∞", "inf", "²", "^2", "³", "^3", "≤",
	"<=", "≥", ">=", "?.", "? .")

// Parse compiles a formula whose variables are the first dims of x, y, z and w.
func Parse(text string, dims int) (*Formula, error) {
	if err := checkSize(text); err != nil {
		return nil, err
	}
	tree, err := parser.ParseWithConfig(typography.Replace(text), &conf.Config{MaxNodes: 2 * MaxLength})
	if fault := (*file.Error)(nil); errors.As(err, &fault) {
		return nil, fmt.Errorf("character %d: %s", fault.From+1, fault.Message)
	} else if err != nil {
		return nil, err
	}
	c := compiler{dims: dims, known: map[step]int{}, done: map[ast.Node]int{}, bound: map[string]int{}}
	result := c.compile(tree.Node)
	if c.err != nil {
		return nil, c.err
	}
	return &Formula{steps: c.steps, result: result}, nil
}

// Constant evaluates a formula without variables, such as -pi/2.
func Constant(text string) (float64, error) {
	f, err := Parse(text, 0)
	if err != nil {
		return 0, err
	}
	return f.At(nil), nil
}

func checkSize(text string) error {
	depth, deepest := 0, 0
	for _, c := range text {
		switch c {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth--
		}
		deepest = max(deepest, depth)
	}
	switch {
	case deepest > MaxDepth:
		return fmt.Errorf("the formula is nested %d deep, and the limit is %d", deepest, MaxDepth)
	case len(text) > MaxLength:
		return fmt.Errorf("the formula is %d bytes long, and the limit is %d", len(text), MaxLength)
	case strings.TrimSpace(text) == "":
		return errors.New("the formula is empty")
	}
	return nil
}

var constants = map[string]float64{
	"pi": math.Pi, "e": math.E, "inf": math.Inf(1), "Inf": math.Inf(1), "nan": math.NaN(), "NaN": math.NaN(),
}

type compiler struct {
	dims  int
	steps []step
	known map[step]int
	done  map[ast.Node]int // a < b < c shares the node b, so the tree is a graph
	bound map[string]int   // names given by let
	err   error
}

func (c *compiler) fail(node ast.Node, format string, args ...any) int {
	if c.err == nil {
		c.err = fmt.Errorf("character %d: %s", node.Location().From+1, fmt.Sprintf(format, args...))
	}
	return c.constant(0)
}

func (c *compiler) add(s step) int {
	if _, ok := c.known[s]; !ok {
		c.known[s] = len(c.steps)
		c.steps = append(c.steps, s)
	}
	return c.known[s]
}

func (c *compiler) constant(v float64) int {
	return c.add(step{op: "constant", bits: math.Float64bits(v)})
}

func (c *compiler) variable(axis int) int {
	return c.add(step{op: "variable", bits: uint64(axis), axes: 1 << axis})
}

// apply adds an operation, or its value if all its operands are constant.
func (c *compiler) apply(op string, operands ...int) int {
	s := step{op: op}
	var values [4][1]float64
	for i, operand := range operands {
		s.operands[i] = operand
		s.axes |= c.steps[operand].axes
		values[i][0] = math.Float64frombits(c.steps[operand].bits)
	}
	if s.axes == 0 {
		operations[op].run(values[3][:], values[0][:], values[1][:], values[2][:])
		return c.constant(values[3][0])
	}
	return c.add(s)
}

func (c *compiler) compile(node ast.Node) int {
	if _, ok := c.done[node]; !ok {
		c.done[node] = c.translate(node)
	}
	return c.done[node]
}

func (c *compiler) translate(node ast.Node) int {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return c.constant(float64(n.Value))
	case *ast.FloatNode:
		return c.constant(n.Value)
	case *ast.BoolNode:
		return c.constant(truth(n.Value))
	case *ast.IdentifierNode:
		return c.name(n)
	case *ast.UnaryNode:
		if n.Operator == "+" {
			return c.compile(n.Node)
		}
		return c.call(n, "unary "+n.Operator, n.Node)
	case *ast.BinaryNode:
		if n.Operator == "^" || n.Operator == "**" {
			return c.call(n, "pow", n.Left, n.Right)
		}
		return c.call(n, n.Operator, n.Left, n.Right)
	case *ast.ConditionalNode:
		return c.call(n, "where", n.Cond, n.Exp1, n.Exp2)
	case *ast.BuiltinNode:
		return c.call(n, n.Name, n.Arguments...)
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok {
			return c.call(callee, callee.Value, n.Arguments...)
		}
	case *ast.VariableDeclaratorNode:
		return c.let(n)
	}
	return c.fail(node, "only numbers, variables, operators and functions are allowed")
}

func (c *compiler) let(n *ast.VariableDeclaratorNode) int {
	outer, shadows := c.bound[n.Name]
	c.bound[n.Name] = c.compile(n.Value)
	result := c.compile(n.Expr)
	c.bound[n.Name] = outer
	if !shadows {
		delete(c.bound, n.Name)
	}
	return result
}

func (c *compiler) name(n *ast.IdentifierNode) int {
	if value, ok := c.bound[n.Value]; ok {
		return value
	}
	if value, ok := constants[n.Value]; ok {
		return c.constant(value)
	}
	if c.dims == 0 {
		return c.fail(n, "%q is not a number", n.Value)
	}
	var variables []string
	for a := range c.dims {
		variables = append(variables, grid.AxisName(a))
	}
	if axis := slices.Index(variables, n.Value); axis >= 0 {
		return c.variable(axis)
	}
	if n.Value == "r" {
		sum := c.power(c.variable(0), 2)
		for a := 1; a < c.dims; a++ {
			sum = c.apply("+", sum, c.power(c.variable(a), 2))
		}
		return c.apply("sqrt", sum)
	}
	return c.fail(n, "unknown name %q; in %d-D the variables are %s and r", n.Value, c.dims,
		strings.Join(variables, ", "))
}

func (c *compiler) call(node ast.Node, op string, arguments ...ast.Node) int {
	operation, ok := operations[op]
	if !ok {
		return c.fail(node, "unknown function or operator %q; the functions are %s", op,
			strings.Join(functionNames(), ", "))
	}
	var operands []int
	for _, argument := range arguments {
		operands = append(operands, c.compile(argument))
	}
	for len(operands) > 2 && (op == "min" || op == "max" || op == "hypot") {
		operands[1] = c.apply(op, operands[0], operands[1])
		operands = operands[1:]
	}
	if len(operands) != operation.arity {
		return c.fail(node, "%s takes %d arguments, not %d", op, operation.arity, len(operands))
	}
	if op == "pow" && c.steps[operands[1]].op == "constant" {
		if n := math.Float64frombits(c.steps[operands[1]].bits); n == math.Trunc(n) && n >= 1 && n <= 16 {
			return c.power(operands[0], int(n))
		}
	}
	return c.apply(op, operands...)
}

// power multiplies out base^n, n ≥ 1, by repeated squaring.
func (c *compiler) power(base, n int) int {
	switch {
	case n == 1:
		return base
	case n%2 == 1:
		return c.apply("*", c.power(base, n-1), base)
	}
	half := c.power(base, n/2)
	return c.apply("*", half, half)
}
