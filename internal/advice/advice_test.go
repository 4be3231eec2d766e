package advice

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
)

func bracketed(o Option) string { return "<" + o.LowerName("-") + ":" + o.Value + ">" }

func TestOptionsSurviveWrapping(t *testing.T) {
	steps, nan := Named("MaxIterations").To(50), Named("NaN")
	inner := Errorf("%w after %d%%; raise %s", io.EOF, 7, steps)
	// The file's name and the quoted cell look like options, and are not.
	err := fmt.Errorf("NaN.csv: %w", errors.Join(inner, Errorf("%q: see %s", "NaN", Sprintf("(%s)", nan))))
	if want := "NaN.csv: EOF after 7%; raise MaxIterations=50\n\"NaN\": see (NaN)"; err.Error() != want {
		t.Errorf("got %q", err)
	}
	if got := Word(err, bracketed); got != "NaN.csv: EOF after 7%; raise <max-iterations:50>\n\"NaN\": see (<nan:>)" {
		t.Errorf("got %q", got)
	}
	if got := Options(err); !slices.Equal(got, []Option{steps, nan}) || !errors.Is(err, io.EOF) {
		t.Errorf("got %v", got)
	}
	if got := Options(errors.New("pass --layout")); got != nil {
		t.Errorf("plain text gave %v", got)
	}
}

func TestJoin(t *testing.T) {
	m := Join([]Message{Sprintf("100%%"), Sprintf("see %s", Named("Encoding"))}, ", ")
	if m.String() != "100%, see Encoding" || m.Word(bracketed) != "100%, see <encoding:>" || len(m.Options()) != 1 {
		t.Errorf("got %q and %q", m, m.Word(bracketed))
	}
}
