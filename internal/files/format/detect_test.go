package format

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"example.org/fenchel/internal/files/meshio"
)

const (
	cubeHeader = "density\nof a test\n    1  -1.0  0.0  2.0\n    2  0.5 0 0\n    1  0 1.0 0\n    3  0 0 0.25\n"
	cubeFile   = cubeHeader + "    8  8.0  0.0 0.0 0.0\n 1.0E+00 2.0E+00-3.0E+00\n 4.0E+00 5.0E+00 6.0-100\n"
	cubeAxes   = "[[-1 -0.5] [0] [2 2.25 2.5]] "
	cubeGrid   = cubeAxes + "[1 2 -3 4 5 6e-100]"

	dxFile = "# a test\nobject 1 class gridpositions counts 2 3\norigin 1 -1\ndelta 0.5 0\ndelta 0 2\n" +
		"object 2 class gridconnections counts 2 3\nobject 3 class array type double rank 0 items 6 data follows\n" +
		"1 2 3\n4 5 6\nobject \"f\" class field\n"

	xpmFile = `/* XPM */
/* title:   "wells" */
/* legend:  "G" */
/* x-label: "phi" */
/* y-label: "psi" */
static char *gromacs_xpm[] = {
"3 2   3 2",
"AA c #000000 " /* "0" */,
"BA c #808080 " /* "1.5" */,
" A c #FFFFFF " /* "3" */,
/* x-axis:  0 2 */
/* x-axis:  4 6 */
/* y-axis:  10 20 */
"AABA A",
" A ABA"
`
	xpmGrid = "[[1 3 5] [10 20]] [3 0 3 1.5 1.5 3]"

	roofOBJ    = "# a roof\no roof\nv 0 0 1\nv 2 0 2\nv 0.5 3 4\nf 1 2 3\n"
	roofPoints = "points [[0 2 0.5] [0 0 3]] [1 2 4]"
)

func TestFormatsThatStateTheirGrid(t *testing.T) {
	plumed := "PLUMED CUBE FILE\nOUTER LOOP: X\n" + cubeHeader[18:] + "1 0 0 0\n1 2 3\n\n4 5 6\n"
	orbitals := strings.Replace(cubeHeader, "  1  -1", " -1  -1", 1) +
		"1 1 0 0 0\n2 7 8\n1 -1 2 -2 3 -3 4 -4 5 -5 6 -6\n"
	checkCases(t, map[string]textCase{
		"cube":           {file: cubeFile, want: cubeGrid},
		"empty comments": {file: "\n\n" + cubeFile[18:], want: cubeGrid},
		"ångströms": {file: strings.Replace(cubeFile, " 2  0.5", "-2  0.5", 1), want: cubeGrid,
			account: "ångströms"},
		"PLUMED": {file: plumed, want: cubeAxes + "[1 2 3 4 5 6]", warning: "middle of its grid"},
		"orbitals": {file: orbitals, options: Options{Array: "orbital 8"},
			want: cubeAxes + "[-1 -2 -3 -4 -5 -6]"},
		"two cubes":      {file: cubeFile + plumed, want: cubeGrid, warning: "2 data sets"},
		"cube cut":       {file: cubeFile[:len(cubeFile)-9], refusal: "truncated"},
		"cube too long":  {file: cubeFile + "7\n", refusal: "line 10"},
		"cube typo":      {file: strings.Replace(cubeFile, "5.0E", "5.OE", 1), refusal: "line 9"},
		"cube too large": {file: strings.Replace(cubeFile, " 2  0.5", "2000000000 0.5", 1), refusal: "truncated"},
		"skewed cube":    {file: strings.Replace(plumed, "0.5 0 0", "0.5 0.1 0", 1), refusal: "skewed"},
		"no cube": {
			file: "Scan\nx y z f\n1 0 0 5\n1 1 0 6\n2 0 0 7\n2 1 0 8\n", want: "[[1 2] [0 1] [0]] [5 6 7 8]",
		},
		"DX":         {file: dxFile, want: "[[1 1.5] [-1 1 3]] [1 2 3 4 5 6]"},
		"DX cut":     {file: dxFile[:strings.Index(dxFile, "5 6")], refusal: "truncated"},
		"DX vectors": {file: strings.Replace(dxFile, "5 6", "5 6\n7 8 9", 1), refusal: "more numbers than nodes"},
		"XPM":        {file: xpmFile, want: xpmGrid, account: "phi from 1 to 5, psi from 10 to 20"},
		"XPM columns": {file: xpmFile, options: Options{Columns: []string{"psi", "phi", "G"}},
			want: "[[10 20] [1 3 5]] [3 3 1.5 0 1.5 3]"},
		"XPM frames":  {file: xpmFile + xpmFile, want: xpmGrid, warning: "2 data sets"},
		"XPM cut":     {file: xpmFile[:len(xpmFile)-4], refusal: "truncated"},
		"XPM of text": {file: strings.Replace(xpmFile, `"1.5"`, `"Helix"`, 1), refusal: `"Helix" is not a number`},
	})
}

func TestEveryTextFormatInEveryEncoding(t *testing.T) {
	for file, want := range map[string]string{cubeFile: cubeGrid, xpmFile: xpmGrid, roofOBJ: roofPoints} {
		for _, name := range []string{"byte-order mark", "UTF-16", "UTF-16BE unmarked", "CRLF", "CR", "gzip",
			"no last newline"} {
			if d := mustRead(t, twins[name](file), Options{Meshes: true}); show(d) != want {
				t.Errorf("%s: got %s, want %s", name, show(d), want)
			}
		}
	}
}

func TestMeshesAreToldByTheirContents(t *testing.T) {
	var stl bytes.Buffer
	roof := &meshio.Mesh{Vertices: [][3]float64{{0, 0, 1}, {2, 0, 2}, {0.5, 3, 4}}, Triangles: [][3]int{{0, 1, 2}}}
	if err := meshio.WriteSTL(&stl, roof); err != nil {
		t.Fatal(err)
	}
	const gmsh = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n" +
		"$Elements\n2\n7 2 0 1 2 3\n8 2 0 1 3 4\n$EndElements\n"
	const view = "$ElementNodeData\n1\n\"%s\"\n0\n3\n0\n1\n2\n7 3 1 2 3\n8 3 1 %d 4\n$EndElementNodeData\n"
	const corners = "points [[0 1 1 0] [0 0 1 1]] "
	meshes, views := Options{Meshes: true}, gmsh+fmt.Sprintf(view, "u", 3)+fmt.Sprintf(view, "v", 5)
	checkCases(t, map[string]textCase{
		"OBJ":        {file: roofOBJ, options: meshes, want: roofPoints, account: "OBJ mesh"},
		"as points":  {file: roofOBJ, options: Options{Scattered: true}, want: roofPoints},
		"no grid":    {file: roofOBJ, refusal: "a mesh whose vertices are on no grid"},
		"columns":    {file: roofOBJ, options: Options{Columns: []string{"1"}}, refusal: "not for a mesh"},
		"binary STL": {file: gzipped(stl.String()), options: meshes, want: roofPoints},
		"text STL": {
			file: "solid\nfacet normal 0 0 1\nouter loop\nvertex 0 0 1\nvertex 2 0 2\nvertex 0.5 3 4\nendloop\n" +
				"endfacet\n",
			options: meshes, want: roofPoints,
		},
		"no values": {file: gmsh, options: meshes, want: corners + "[0 0 0 0]", warning: "no values"},
		"on a grid": {file: gmsh + fmt.Sprintf(view, "u", 3), want: "[[0 1] [0 1]] [1 4 2 3]"},
		"two views": {file: views, options: meshes, want: corners + "[1 2 3 4]", warning: `1 "u", 2 "v"`},
		"view with jump": {file: views, options: Options{Meshes: true, Array: "v"}, want: corners + "[1 2 4 4]",
			warning: "mean"},
		"header of v, f": {file: "v f\n5 7\n6 9\n", want: "[[5 6]] [7 9]"},
		"labels v and f": {file: "kind x E\nv 5 7\nf 6 9\nw 7 8\n", want: "[[5 6 7]] [7 9 8]"},
	})
}

func TestKnownFormatsAreNamed(t *testing.T) {
	level4, _ := binary.Append(nil, binary.BigEndian, []int32{1000, 1, 1, 0, 3})
	checkCases(t, map[string]textCase{
		"HDF5":        {file: "\x89HDF\r\n\x1a\n\x00\x00", refusal: "HDF5"},
		"gzipped":     {file: gzipped("CDF\x01\x00\x00\x00\x00"), refusal: "NetCDF"},
		"early 7.3":   {file: fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.0 MAT-file"), refusal: "'-v7'"},
		"level 4":     {file: string(level4) + "ab\x00\x40\x00\x00\x00\x00\x00\x00\x00", refusal: "level 4"},
		"Octave":      {file: "Octave-1-L\x00\x01", refusal: "'-v7'"},
		"JCAMP":       {file: "##TITLE=a\n##XYDATA=(X++(Y..Y))\n0 5 6\n2 7 8\n", refusal: "JCAMP"},
		"JSON":        {file: "[[1, 2], [3, 4]]", refusal: "JSON"},
		"a bare name": {file: "[Data]\n5 7\n6 9\n", want: "[[5 6]] [7 9]"},
	})
}
