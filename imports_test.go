package fenchel_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// TestImportsRunOneWay holds the packages to docs/architecture.md.
func TestImportsRunOneWay(t *testing.T) {
	rules := []struct{ packages, mustNotNeed string }{
		{`~|~/cpu|~/model/.*`, `runtime/cgo|~/gpu|gonum.org/v1/plot|~/bench`},
		{
			`~/cpu|~/gpu|~/internal/backend`,
			`~|~/internal/(backend/runner|legendre/.*|envelope/.*|files/.*|solve/(sdmm|fit|pairs))`,
		},
		{`~/internal/(legendre|envelope|solve|geom)/.*`, `~|~/cpu|~/gpu`},
	}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, rule := range rules {
		packages := regexp.MustCompile("^(" + rule.packages + ")$")
		forbidden := regexp.MustCompile("^(" + rule.mustNotNeed + ")$")
		matched := false
		for line := range strings.Lines(strings.ReplaceAll(string(listing), "example.org/fenchel", "~")) {
			names := strings.Fields(line)
			if !packages.MatchString(names[0]) {
				continue
			}
			matched = true
			for _, needed := range names[1:] {
				if forbidden.MatchString(needed) {
					t.Errorf("%s depends on %s", names[0], needed)
				}
			}
		}
		if !matched {
			t.Errorf("no package matches %s", rule.packages)
		}
	}
}
