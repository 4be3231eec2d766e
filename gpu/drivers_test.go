//go:build drivers

package gpu

// These tests put every kernel through real compilers, for cards that are not there: Mesa's drivers
// run against a stand-in for the kernel's, and nothing executes. See make test-drivers.

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"text/tabwriter"

	"example.org/fenchel/gpu/internal/gl"
)

// kernelMark begins the part of a compiler's output that is about one kernel.
const kernelMark = "\nKERNEL "

// TestCompileEveryKernel is the child process of the others, since a shim must be loaded at the start.
func TestCompileEveryKernel(t *testing.T) {
	only, isChild := os.LookupEnv("FENCHEL_COMPILE")
	if !isChild {
		t.Skip("runs as a child of TestCards")
	}
	for _, precision := range []int{64, 32} {
		d, err := start(gl.Sources()[0], Options{Precision: precision, Debug: true})
		if err != nil || d.about.Software {
			t.Fatalf("the shim gave no card; error %v", err)
		}
		for _, k := range kernels {
			if precision == 32 && k.precision == alwaysDouble || !strings.Contains(k.String(), only) {
				continue
			}
			if err := d.do(func() error { compileAloud(d, k, precision); return nil }); err != nil {
				t.Fatal(err)
			}
		}
		_ = d.Close()
	}
}

// compileAloud prints the driver's notices. Some drivers compile only at the first dispatch.
func compileAloud(d *device, k *kernel, precision int) {
	fmt.Fprintf(os.Stderr, "%s%v, %d bits\n", kernelMark, k, precision)
	d.gl.LogNotices()
	b := d.alloc(float64s, 1024)
	defer b.Release()
	for binding := range flowBinding + 1 {
		d.bind(k, binding, b.view())
	}
	program := d.program(k)
	d.gl.Use(program.ID)
	d.gl.Dispatch(1)
	d.await(d.submit())
	fmt.Fprintf(os.Stderr, "group: %d\n%s\n", program.GroupSize, strings.Join(d.gl.DebugErrors(), "\n"))
}

type card struct {
	name        string
	environment []string
	read        func(output string) counts
}

// counts are a compiler's figures for one kernel.
type counts struct {
	registers, sharedBytes, spilled int
	occupancy                       float64 // the share of a multiprocessor's invocations that can be in flight
	unrefined                       int     // reciprocals
}

func amd(chip string, mostWaves float64) card {
	environment := []string{"LD_PRELOAD=libamdgpu_noop_drm_shim.so", "AMDGPU_GPU_ID=" + chip, "AMD_DEBUG=cs,asm,stats"}
	return card{"AMD " + chip, environment, func(output string) counts {
		// The driver's own shaders, for clears and copies, have a hash of zeros.
		parts := strings.Split(output, "SHADER KEY")
		ours := parts[slices.IndexFunc(parts, regexp.MustCompile(`source_blake3 = {0x0*[1-9a-f]`).MatchString)]
		return counts{
			registers: number(ours, "\nVGPRS"), sharedBytes: number(ours, "\nLDS"),
			spilled:   number(ours, "\nSpilled VGPRs") + number(ours, "\nScratch"),
			occupancy: float64(number(ours, "\nMax Waves")) / mostWaves, unrefined: unrefinedReciprocals(ours),
		}
	}}
}

// turing's compiler gives no occupancy. A multiprocessor has 1,024 invocations, 65,536 registers and 64 KiB shared.
var turing = card{
	"NVIDIA Turing", []string{"LD_PRELOAD=libnouveau_noop_drm_shim.so", "NOUVEAU_CHIPSET=162"},
	func(output string) counts {
		c := counts{
			registers: number(output, "gpr"), sharedBytes: number(output, "shared"), spilled: number(output, "local"),
		}
		group := number(output, "group")
		groups := min(1024/group, 65536/(groupsFor(c.registers, 8)*8*group), 65536/max(c.sharedBytes, 1))
		c.occupancy = float64(groups*group) / 1024
		return c
	},
}

// number returns the figure after a label and a colon. It panics if a driver has changed its output.
func number(text, label string) int {
	n, _ := strconv.Atoi(regexp.MustCompile(label + `: (\d+)`).FindStringSubmatch(text)[1])
	return n
}

var roughReciprocal = regexp.MustCompile(`v_rcp_f64\w* (v\[\d+:\d+\])`)

// unrefinedReciprocals counts those in AMD machine code that do not go into a Newton step, 1 − b·r.
func unrefinedReciprocals(code string) (count int) {
	for _, at := range roughReciprocal.FindAllStringSubmatchIndex(code, -1) {
		register := regexp.QuoteMeta(code[at[2]:at[3]])
		step := regexp.MustCompile(`v_fma_f64 \S+ (\S+ -?` + register + `|-?` + register + `, \S+),? 1\.0`)
		overwritten := regexp.MustCompile(`\n\s*v_\w+_f64\w* ` + register + `,.*`)
		rest := code[at[1]:]
		if end := overwritten.FindStringIndex(rest); end != nil {
			rest = rest[:end[1]]
		}
		if !step.MatchString(rest) {
			count++
		}
	}
	return count
}

// compile returns the counts of the kernels whose names contain only, and those names.
func (c card) compile(t *testing.T, only string, environment ...string) (names []string, all []counts) {
	t.Helper()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run", "^TestCompileEveryKernel$")
	child.Env = slices.Concat(os.Environ(), c.environment, environment,
		[]string{"FENCHEL_COMPILE=" + only, "MESA_SHADER_CACHE_DISABLE=true"})
	output, err := child.CombinedOutput()
	parts := strings.Split(string(output), kernelMark)[1:]
	if err != nil || len(parts) == 0 {
		t.Fatalf("%v\n%s", err, output[max(len(output)-2000, 0):])
	}
	for _, part := range parts {
		name, rest, _ := strings.Cut(part, "\n")
		names, all = append(names, name), append(all, c.read(rest))
	}
	return names, all
}

func TestCards(t *testing.T) {
	for _, c := range []card{amd("navi21", 16), amd("navi31", 16), turing} {
		t.Run(c.name, func(t *testing.T) {
			table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
			defer table.Flush()
			fmt.Fprintf(table, "%s\tregisters\tshared bytes\toccupancy\n", c.name)
			names, all := c.compile(t, os.Getenv("ONLY_KERNELS"))
			for k, got := range all {
				fmt.Fprintf(table, "%s\t%d\t%d\t%.0f%%\n", names[k], got.registers, got.sharedBytes, 100*got.occupancy)
				if got.spilled > 0 || got.unrefined > 0 || strings.Contains(names[k], "STAGED") && got.occupancy < 0.5 {
					t.Errorf("%s: %+v", names[k], got)
				}
			}
		})
	}
}

func TestUnrefinedReciprocalIsSeen(t *testing.T) {
	_, all := amd("navi21", 16).compile(t, "ARITHMETIC", "FENCHEL_GPU_EMULATE=unrefined-division")
	if all[0].unrefined == 0 {
		t.Error("the machine code of a bare division passed")
	}
}
