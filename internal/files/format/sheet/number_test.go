package sheet

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// agreesWithStrconv checks whatever scanNumber takes from text, with either decimal mark.
func agreesWithStrconv(t interface{ Fatalf(string, ...any) }, text string) (length int) {
	got, length := scanNumber([]byte(text), '.')
	if length == 0 {
		return 0
	}
	want, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(text[:length]), 64)
	comma, _ := scanNumber([]byte(strings.ReplaceAll(text[:length], ".", ",")), ',')
	if err != nil || math.Float64bits(got) != math.Float64bits(want) || comma != want {
		t.Fatalf("%q gave %v, and %v with a comma; want %v (%v)", text, got, comma, want, err)
	}
	return length
}

func TestNumbersAreRoundedCorrectly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.StringMatching(`[-+]?[0-9]{1,12}(\.[0-9]{0,14})?([eEdD][-+]?[0-9]{1,2})?`)
		for _, text := range rapid.SliceOfN(number, 20, 20).Draw(t, "texts") {
			if agreesWithStrconv(t, text) != len(text) {
				t.Fatalf("%q was not read to its end", text)
			}
		}
	})
}

func TestPrintedNumbersComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		v := random.NormFloat64() * math.Pow10(random.IntN(80)-30)
		agreesWithStrconv(t, strconv.FormatFloat(v, "ef"[random.IntN(2)], 14+random.IntN(6), 64))
		// Halfway between two floats, and next to that.
		halfway := (1<<53|random.Uint64()>>11|1)<<random.IntN(10) + random.Uint64N(3) - 1
		agreesWithStrconv(t, strconv.FormatUint(halfway, 10)+[]string{"", ".0"}[random.IntN(2)])
	}
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"-0", ".5", "5.", "9007199254740993", "1e23", "1.0D+00", "4.9e-324", "1e999",
		"18446744073709551617", "1e", "1.#INF", "1.5-100", "1'000"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		length := agreesWithStrconv(t, text)
		if _, ok := (dialect{separator: ';', decimal: '.', grouped: true}).number([]byte(text)); length > 0 &&
			length == len(text) && !ok {
			t.Fatalf("%q is a plain number, and was refused as a cell", text)
		}
	})
}
