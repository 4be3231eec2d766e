package format

import (
	"fmt"
	"strings"
	"testing"
)

// rawWorkbook has one worksheet. A cell is a number, t:TEXT, e:ERROR, or =VALUE for a formula with that saved value.
func rawWorkbook(settings string, rows ...string) string {
	var cells strings.Builder
	for _, row := range rows {
		cells.WriteString("<row>")
		for cell := range strings.SplitSeq(row, "|") {
			if text, ok := strings.CutPrefix(cell, "t:"); ok {
				fmt.Fprintf(&cells, `<c t="inlineStr"><is><t>%s</t></is></c>`, text)
			} else if text, ok := strings.CutPrefix(cell, "e:"); ok {
				fmt.Fprintf(&cells, `<c t="e"><f>A1</f><v>%s</v></c>`, text)
			} else if text, ok := strings.CutPrefix(cell, "="); ok {
				fmt.Fprintf(&cells, `<c><f>A1</f><v>%s</v></c>`, text)
			} else {
				fmt.Fprintf(&cells, `<c><v>%s</v></c>`, cell)
			}
		}
		cells.WriteString("</row>")
	}
	return string(zipFile("xl/workbook.xml", `<sheet name="a" r:id="1"/>`+settings, "xl/a.xml", cells.String(),
		"xl/_rels/workbook.xml.rels", `<Relationship Id="1" Type="/worksheet" Target="a.xml"/>`))
}

func TestWorksheetCellsKeepTheirType(t *testing.T) {
	const recalculate = `<calcPr fullCalcOnLoad="1"/>`
	comma := Options{Decimal: ','}
	mixed := rawWorkbook("", "t:x|t:f", "0.5|2.125", "1|t:1.250,5", "2.5|t:4,75")
	spilt := rawWorkbook("", "4", "e:#SPILL!", "6")
	checkCases(t, map[string]textCase{
		"decimal comma": {file: mixed, options: comma, want: "[[0.5 1 2.5]] [2.125 1250.5 4.75]"},
		"numbers alone": {file: rawWorkbook("", "1.125", "2.375"), options: comma, want: "[[0 1]] [1.125 2.375]"},
		"label with #": {file: rawWorkbook("", "t:id|t:x|t:f", "t:a|0|4", "t:#2|1|5", "t:% b|2|6"),
			want: "[[0 1 2]] [4 5 6]"},
		"error cell": {file: spilt, refusal: "line 2, column 1 (#SPILL!)"},
		"error, outside": {file: spilt, options: Options{NaN: NaNOutside}, want: "[[0 1 2]] [4 +Inf 6]",
			warning: "#SPILL!"},
		"stand-in zeros": {file: rawWorkbook(recalculate, "t:x|t:f", "0|=0", "1|=0"), refusal: "recalculate and save"},
		"no values":      {file: rawWorkbook("", "t:x|t:f|t:g", "0|=|4", "1|=|5"), refusal: "recalculate and save"},
		"all formulas":   {file: rawWorkbook(recalculate, "=0", "=0"), refusal: "recalculate and save"},
		"true zeros":     {file: rawWorkbook("", "t:x|t:f", "0|=0", "1|=0"), want: "[[0 1]] [0 0]"},
		"given values":   {file: rawWorkbook(recalculate, "t:x|t:f", "0|=2", "1|=3"), want: "[[0 1]] [2 3]"},
		"unused zeros":   {file: rawWorkbook(recalculate, "t:x|t:f|t:g", "0|4|=0", "1|5|=0"), want: "[[0 1]] [4 5]"},
		"some values given": {
			file: rawWorkbook(recalculate, "t:x|t:f", "=1|=0", "=2|=0"), want: "[[1 2]] [0 0]",
			warning: "2 of the worksheet's 4 formulas were saved as 0 (the first at line 2, column 2)",
		},
		"escapes": {
			file: rawWorkbook("", "t:p_x000D_\n(bar)|t:a_x005F_x0002_b", "0|4", "1|5"),
			want: "[[0 1]] [4 5]", account: `1 "p (bar)", value in column 2 "a_x0002_b"`,
		},
		"header alone": {file: rawWorkbook("", "t:left|t:right"), refusal: `line 1, column 1 is "left"`},
		"sheet of notes": {
			file: string(workbook(map[string][][]any{"about": {{"See the log"}}, "scan": {{5, 7}, {6, 9}}})),
			want: "[[5 6]] [7 9]", account: `"scan"`,
		},
	})
}
