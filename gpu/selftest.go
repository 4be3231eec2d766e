package gpu

import (
	"context"
	"fmt"
	"math"
	"sync"

	"example.org/fenchel/internal/backend"
)

// selfTestGroup is the local size of selftest.comp.
const selfTestGroup = 64

var (
	additionKernel   = newKernel("selftest.comp", alwaysDouble, 1)
	arithmeticKernel = newKernel("selftest.comp", alwaysDouble, 1, "ARITHMETIC")
	signatureKernels = map[int]*kernel{
		10: newKernel("selftest.comp", alwaysDouble, 1, "SIGNATURE 10"),
		20: newKernel("selftest.comp", alwaysDouble, 1, "SIGNATURE 20"),
	}
)

// passedDevices holds the budget of each device that has passed the self-test in this process.
var passedDevices sync.Map

// selfTest checks a device against known answers, and sets its budget.
func (d *device) selfTest() error {
	key := fmt.Sprint(d.about, d.real, emulation())
	if budget, ok := passedDevices.Load(key); ok {
		d.budget = budget.(int)
		return nil
	}
	for _, test := range []func() error{d.testArithmetic, d.testUniforms, d.testPass} {
		if err := test(); err != nil {
			return fmt.Errorf("it failed the self-test: %w", err)
		}
	}
	if !d.about.Software { // which has no watchdog
		if err := d.do(func() error { d.measureBudget(); return nil }); err != nil {
			return err
		}
	}
	passedDevices.Store(key, d.budget)
	return nil
}

// testArithmetic checks what GLSL leaves open: that doubles have their precision and their range.
func (d *device) testArithmetic() error {
	const tolerance = 0x1p-51 // two units in the last place
	operands := [][2]float64{{1, 3}, {-2, 1e-200}, {1e100, -7e200}, {0, 5}, {1, 0}, {3, math.Inf(1)}, {math.Inf(1), 3}}
	for k := 1.0; len(operands) < selfTestGroup; k++ {
		operands = append(operands, [2]float64{math.Sqrt(k), math.Exp(k / 7)})
	}
	var values []float64
	for _, pair := range operands {
		values = append(values, pair[0], pair[1], 0, 0)
	}
	err := d.runOn(values, func(b *buffer) { d.dispatch(arithmeticKernel, 1, uniforms{"count": len(operands)}, b) })
	if err != nil {
		return err
	}
	for i, pair := range operands {
		a, b := pair[0], pair[1]
		for k, want := range []float64{a + b, a * b, a / b, min(a, b)} {
			if got := values[4*i+k]; got != want && !(math.Abs(got/want-1) <= tolerance) {
				name := []string{"sum", "product", "quotient", "minimum"}[k]
				return fmt.Errorf("the %s of %v and %v is %v, and it gave %v", name, a, b, want, got)
			}
		}
	}
	return nil
}

// testUniforms switches between two programs and their two branches. Where zink compiles uniforms into
// its programs, it runs one with old values if the new ones equal those of the program just before.
func (d *device) testUniforms() error {
	want := []int{11, 20, 10, 20, 10, 20, 11, 21, 11, 10, 21, 11, 20, 10, 21, 10, 11, 11, 20, 20, 10}
	got := make([]float64, len(want))
	err := d.runOn(got, func(b *buffer) {
		for at, signature := range want {
			branch := signature % 10
			d.dispatch(signatureKernels[signature-branch], 1, uniforms{"branch": branch, "at": at}, b)
		}
	})
	for at := 0; err == nil && at < len(want); at++ {
		if got[at] != float64(want[at]) {
			err = fmt.Errorf("dispatch %d ran with the uniforms of an earlier one; "+
				"on zink, set ZINK_INLINE_UNIFORMS=false", at+1)
		}
	}
	return err
}

// runOn sends values to the device, calls kernels on them, and reads them back.
func (d *device) runOn(values []float64, kernels func(*buffer)) error {
	return d.do(func() error {
		b := d.alloc(float64s, len(values))
		defer b.Release()
		d.write(b, values)
		kernels(b)
		d.read(values, b)
		return nil
	})
}

// testPass takes the hulls of lines that lie above two straight edges, which they touch at their ends only.
func (d *device) testPass() error {
	const lines, nodes = narrowestRows, 3*bandNodes + 1
	tolerance := 1e-14
	if d.real == float32s {
		tolerance = 1e-5
	}
	x, values, want := make([]float64, nodes), make([]float64, nodes*lines), make([]float64, nodes*lines)
	for i := range x {
		x[i] = float64(i) / nodes
	}
	for at := range values {
		i, corner := at/lines, 5+25*(at%lines)
		want[at] = max((x[corner]-x[i])/3, (x[i]-x[corner])/7)
		values[at] = want[at]
		if i != 0 && i != corner && i != nodes-1 {
			values[at] += 0.1 + float64(i*i%11)/16
		}
	}
	b, err := backend.Import(d, values)
	if err != nil {
		return err
	}
	defer b.Release()
	pass := &backend.Pass{Lines: backend.Lines{Outer: 1, Inner: lines, X: x}, Src: b, Dst: b}
	if err := d.Pass(context.Background(), pass); err != nil {
		return err
	}
	if err := d.Download(values, b); err != nil {
		return fmt.Errorf("taking a hull: %w", err)
	}
	for at := range want {
		if !(math.Abs(values[at]-want[at]) <= tolerance) {
			return fmt.Errorf("a hull has the value %v, and it gave %v", want[at], values[at])
		}
	}
	return nil
}
