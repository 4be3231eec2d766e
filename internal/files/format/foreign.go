package format

import (
	"bytes"
	"encoding/binary"
	"errors"
	"regexp"
)

// Formats that are known and not read are refused by name, with the way to convert them.

const saveAsLevel5 = "load it in MATLAB or Octave and save it again with save('name.mat', '-v7')"

var foreignMarks = []struct {
	marks  []string
	answer string
}{
	{[]string{"\x89HDF"}, "an HDF5 file, as NetCDF-4 files are too; read the array with h5py or xarray " +
		"and write it with numpy.save, or in MATLAB or Octave use save -v7"},
	{[]string{"CDF\x01", "CDF\x02", "CDF\x05"}, "a NetCDF file; open it with xarray and write it with numpy.savez"},
	{[]string{"Octave-1-"}, "in Octave's own binary format; " + saveAsLevel5},
	{[]string{"\xd0\xcf\x11\xe0"}, "an old Excel (.xls) or password-protected workbook; save it as plain .xlsx or CSV"},
	{[]string{"# vtk DataFile"}, "a VTK file, which is written for ParaView and not read back; use .npz or .csv"},
	{[]string{"BZh"}, "compressed with bzip2; pipe it through bzcat"},
	{[]string{"\xfd7zXZ"}, "compressed with xz; pipe it through xzcat"},
	{[]string{"\x28\xb5\x2f\xfd"}, "compressed with zstd; pipe it through zstdcat"},
	{[]string{"PAR1"}, "a Parquet file; export it as CSV"},
	{[]string{"ARROW1"}, "an Arrow or Feather file; export it as CSV"},
	{[]string{"RDX2\n", "RDX3\n", "X\n\x00\x00\x00"}, "R's own format; load it in R and use write.csv"},
	{[]string{"\x80\x04\x95", "\x80\x05\x95"}, "a Python pickle; load it in Python and use numpy.save"},
	{[]string{"SIMPLE  =   "}, "a FITS file; read the array with astropy and write it with numpy.save"},
	{[]string{"II*\x00", "MM\x00*", "\x89PNG", "\xff\xd8\xff"}, "an image; read its pixels and use numpy.save"},
	{[]string{"%PDF-"}, "a PDF file; copy the table out of it as text"},
	{[]string{"ply\n", "ply\r", "OFF\n", "OFF\r"}, "a PLY or OFF mesh; export it as OBJ or STL"},
	{[]string{"%%MatrixMarket"}, "a Matrix Market file; read it with scipy.io.mmread and write it with numpy.save"},
	{[]string{"version https://git-lfs"}, "a Git LFS pointer, not the data; run git lfs pull"},
}

func refuseForeign(head []byte) error {
	for _, format := range foreignMarks {
		for _, mark := range format.marks {
			if bytes.HasPrefix(head, []byte(mark)) {
				return errors.New("this is " + format.answer)
			}
		}
	}
	switch {
	case isHDF5MAT(head):
		return errors.New("this is a version 7.3 .mat file, which is HDF5; " + saveAsLevel5)
	case isLevel4MAT(head):
		return errors.New("this is a level 4 .mat file; " + saveAsLevel5)
	}
	return nil
}

// isHDF5MAT goes by the version field too, because the first such files called themselves 7.0.
func isHDF5MAT(head []byte) bool {
	const textBytes = 124
	if !bytes.HasPrefix(head, []byte("MATLAB ")) || !bytes.Contains(head[:min(len(head), 24)], []byte("MAT-file")) {
		return false
	}
	text, version := head[:min(len(head), textBytes)], head[min(len(head), textBytes):]
	return bytes.HasPrefix(text, []byte("MATLAB 7.3")) || bytes.Contains(text, []byte("HDF5 schema")) ||
		bytes.HasPrefix(version, []byte("\x00\x02IM")) || bytes.HasPrefix(version, []byte("\x02\x00MI"))
}

// isLevel4MAT knows the first variable's header: five 32-bit words, which are its type as the decimal
// digits of machine, 0, precision and kind, its rows, its columns, 1 if it is complex, and the length
// of the name that follows.
func isLevel4MAT(head []byte) bool {
	const headerBytes = 20
	if len(head) <= headerBytes {
		return false
	}
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		kind, imaginary, length := order.Uint32(head), order.Uint32(head[12:]), order.Uint32(head[16:])
		knownKind := kind/100 == 10*uint32(machine) && kind/10%10 <= 5 && kind%10 <= 2
		if knownKind && imaginary <= 1 && length > 1 && bytes.IndexByte(head[headerBytes:], 0) == int(length-1) {
			return true
		}
	}
	return false
}

var foreignTexts = []struct {
	pattern *regexp.Regexp
	answer  string
}{
	// Each row of these has one x and several consecutive y, so as a table it would give a wrong curve.
	{regexp.MustCompile(`(?m)^##[A-Z ]+= *\(X\+\+\(`), "a JCAMP-DX spectrum; export it as two columns of text"},
	{regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|html|VTKFile)`), "XML or HTML; export the table as CSV"},
	{regexp.MustCompile(`^\s*(\{\s*"|\[\s*[\[{])`), "JSON or a printed list; export the table as CSV"},
}

func refuseForeignText(text []byte) error {
	const searched = 16 << 10
	start := bytes.TrimSpace(text[:min(len(text), searched)])
	if len(start) == 0 || bytes.IndexByte([]byte("#<{["), start[0]) < 0 {
		return nil
	}
	for _, format := range foreignTexts {
		if format.pattern.Match(start) {
			return errors.New("this is " + format.answer)
		}
	}
	return nil
}
