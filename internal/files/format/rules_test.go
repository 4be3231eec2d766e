package format

import (
	"context"
	"slices"
	"strings"
	"testing"

	"example.org/fenchel/internal/files/format/sheet"
)

// Each rule must be the one that decides its example.
func TestRuleExamples(t *testing.T) {
	for _, rule := range slices.Concat(layoutRules, headerlessRules, nodeRules) {
		t.Run(rule.name, func(t *testing.T) {
			want, s := rule.example, &sheet.Sheet{}
			if want.text != "" {
				var err error
				s, err = sheet.Parse(context.Background(), []byte(strings.ReplaceAll(want.text, "/", "\n")),
					sheet.Options{})
				if err != nil {
					t.Fatal(err)
				}
			}
			r := newReading(s, want.options)
			d, err := r.follow(layoutRules)
			if !slices.Contains(r.followed, rule.name) {
				t.Fatalf("the example was decided by %q", r.followed)
			}
			if want.refusal != "" {
				requireError(t, err, want.refusal)
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			d.Warnings = append(d.Warnings, s.Warnings...)
			if show(d) != want.result {
				t.Errorf("got %s, want %s", show(d), want.result)
			}
			if (want.warning == "") != (d.Warnings == nil) || !strings.Contains(warnings(d), want.warning) {
				t.Errorf("got warnings %q, want %q", d.Warnings, want.warning)
			}
		})
	}
}
