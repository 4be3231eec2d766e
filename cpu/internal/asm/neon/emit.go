package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"math"
	"strings"
)

// register is a general register, and vector one of two float64 lanes.
type (
	register int
	vector   int
)

func (r register) String() string { return fmt.Sprintf("R%d", int(r)) }
func (v vector) String() string   { return fmt.Sprintf("V%d", int(v)) }

// eight holds eight values, which is the step of every kernel.
type eight [4]vector

// The registers that a kernel may use freely. Those past lastRegister belong to the linker and the runtime.
const (
	lastRegister register = 15
	lastVector   vector   = 31
)

// code collects the assembly and its declarations. Each function takes its registers afresh.
type code struct {
	text, stubs  strings.Builder
	offsets      map[string]int // of the function's parameters and result
	nextRegister register
	nextVector   vector
}

// scratch is for values that live within one helper.
const scratch register = 19

func (c *code) emit(format string, args ...any) { fmt.Fprintf(&c.text, "\t"+format+"\n", args...) }
func (c *code) label(name string)               { fmt.Fprintf(&c.text, "\n%s:\n", name) }

// function starts a kernel whose parameters are slices or words, and whose result, if any, is a bool.
func (c *code) function(name, signature string) {
	parsed, err := parser.ParseExpr("func" + signature)
	if err != nil {
		panic(err)
	}
	kind, size := parsed.(*ast.FuncType), 0
	c.offsets, c.nextRegister, c.nextVector = map[string]int{}, 0, 0
	for _, field := range kind.Params.List {
		for _, parameter := range field.Names {
			c.offsets[parameter.Name] = size
			size += 8
			if _, isSlice := field.Type.(*ast.ArrayType); isSlice {
				size += 16
			}
		}
	}
	if kind.Results != nil {
		c.offsets[kind.Results.List[0].Names[0].Name] = size
		size++
	}
	fmt.Fprintf(&c.stubs, "\n//go:noescape\nfunc %sNEON%s\n", name, signature)
	fmt.Fprintf(&c.text, "\n// func %sNEON%s\nTEXT ·%[1]sNEON(SB), NOSPLIT, $0-%[3]d\n", name, signature, size)
}

func (c *code) register() register {
	if c.nextRegister > lastRegister {
		panic("out of registers")
	}
	c.nextRegister++
	return c.nextRegister - 1
}

func (c *code) vector() vector {
	if c.nextVector > lastVector {
		panic("out of vectors")
	}
	c.nextVector++
	return c.nextVector - 1
}

func (c *code) eight() eight { return eight{c.vector(), c.vector(), c.vector(), c.vector()} }

func (c *code) argument(name, part string, offset int) register {
	r := c.register()
	c.emit("MOVD %s%s+%d(FP), %v", name, part, c.offsets[name]+offset, r)
	return r
}

func (c *code) word(name string) register   { return c.argument(name, "", 0) }
func (c *code) base(name string) register   { return c.argument(name, "_base", 0) }
func (c *code) length(name string) register { return c.argument(name, "_len", 8) }

// bytes loads a count of values as a count of bytes.
func (c *code) bytes(name string) register {
	r := c.word(name)
	c.emit("LSL $3, %v", r)
	return r
}

// opcodes holds the vector instructions on two float64 lanes, with all three registers 0.
var opcodes = map[string]uint32{
	"fadd": 0x4e60d400, "fsub": 0x4ee0d400, "fmul": 0x6e60dc00, "fdiv": 0x6e60fc00,
	"fmax": 0x4e60f400, "fmin": 0x4ee0f400,
	"fmaxnm": 0x4e60c400, "fminnm": 0x4ee0c400, // these pass over NaN
	"fmaxnmp": 0x6e60c400, "fminnmp": 0x6ee0c400, // and these join the two lanes
	"fcmeq": 0x4e60e400, "fcmge": 0x6e60e400, "fcmgt": 0x6ee0e400,
}

// op sets result to "left name right".
func (c *code) op(name string, result, left, right vector) {
	c.emit("WORD $%#x // %s v%d.2d, v%d.2d, v%d.2d",
		opcodes[name]|uint32(right)<<16|uint32(left)<<5|uint32(result), name, result, left, right)
}

// opEight is op on eight values.
func (c *code) opEight(name string, result, left, right eight) {
	for k := range result {
		c.op(name, result[k], left[k], right[k])
	}
}

// all lets one vector stand for eight values.
func all(v vector) eight { return eight{v, v, v, v} }

func (c *code) splat(value float64) vector {
	v := c.vector()
	c.emit("MOVD $%d, %v", int64(math.Float64bits(value)), scratch)
	c.emit("VDUP %v, %v.D2", scratch, v)
	return v
}

// splatArgument loads a float64 parameter into both lanes.
func (c *code) splatArgument(name string) vector {
	v := c.vector()
	c.emit("FMOVD %s+%d(FP), F%d", name, c.offsets[name], v)
	c.emit("VDUP %v.D[0], %[1]v.D2", v)
	return v
}

// broadcast loads the value at an index from a pointer into both lanes.
func (c *code) broadcast(v vector, from register, index int) {
	c.emit("ADD $%d, %v, %v", 8*index, from, scratch)
	c.emit("VLD1R (%v), [%v.D2]", scratch, v)
}

// broadcastNext loads the value at a pointer into both lanes, and moves the pointer on.
func (c *code) broadcastNext(v vector, from register) { c.emit("VLD1R.P 8(%v), [%v.D2]", from, v) }

// load reads eight values from an index past a pointer.
func (c *code) load(values eight, from register, index int) {
	if index != 0 {
		c.emit("ADD $%d, %v, %v", 8*index, from, scratch)
		from = scratch
	}
	c.loadFour(values[:2], from, 0)
	c.loadFour(values[2:], from, 4)
}

func (c *code) loadFour(pair []vector, from register, index int) {
	c.emit("FLDPQ %d(%v), (F%d, F%d)", 8*index, from, pair[0], pair[1])
}

func (c *code) storeFour(pair []vector, to register, index int) {
	c.emit("FSTPQ (F%d, F%d), %d(%v)", pair[0], pair[1], 8*index, to)
}

func (c *code) store(values eight, to register) {
	c.storeFour(values[:2], to, 0)
	c.storeFour(values[2:], to, 4)
}

func (c *code) advance(values int, pointers ...register) {
	for _, pointer := range pointers {
		c.emit("ADD $%d, %v", 8*values, pointer)
	}
}

// blend sets the lanes of result that a mask marks to those of chosen.
func (c *code) blend(result, chosen, mask vector) {
	c.emit("VBIT %v.B16, %v.B16, %v.B16", mask, chosen, result)
}

// sumMarked adds up the 16-bit weights of those of eight lanes that masks marks. It overwrites masks.
func (c *code) sumMarked(sum register, masks eight, weights vector) {
	c.emit("VUZP1 %v.S4, %v.S4, %[2]v.S4", masks[1], masks[0])
	c.emit("VUZP1 %v.S4, %v.S4, %[2]v.S4", masks[3], masks[2])
	c.emit("VUZP1 %v.H8, %v.H8, %[2]v.H8", masks[2], masks[0])
	c.emit("VAND %v.B16, %v.B16, %[2]v.B16", weights, masks[0])
	c.emit("VADDV %v.H8, %[1]v", masks[0])
	c.emit("VMOV %v.H[0], %v", masks[0], sum)
}

// bitWeights makes sumMarked give a bit for each lane, and unitWeights makes it count them.
func (c *code) bitWeights() vector  { return c.weights(0x0008_0004_0002_0001, 0x0080_0040_0020_0010) }
func (c *code) unitWeights() vector { return c.weights(0x0001_0001_0001_0001, 0x0001_0001_0001_0001) }

func (c *code) weights(low, high uint64) vector {
	v := c.vector()
	c.emit("VMOVQ $%#x, $%#x, %v", low, high, v)
	return v
}

// loop runs body at least once, and takes step off left until nothing is left.
func (c *code) loop(name string, left register, step int, body func()) {
	c.label(name)
	body()
	c.emit("SUBS $%d, %v", step, left)
	c.emit("BGT %s", name)
}

// returnUnlessAll returns whether a lane of mask is clear.
func (c *code) returnUnlessAll(mask vector, result string) {
	other := c.register()
	c.emit("VMOV %v.D[0], %v", mask, scratch)
	c.emit("VMOV %v.D[1], %v", mask, other)
	c.emit("TST %v, %v", other, scratch)
	c.emit("CSET EQ, %v", scratch)
	c.emit("MOVB %v, %s+%d(FP)", scratch, result, c.offsets[result])
	c.emit("RET")
}
