package format

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"sync/atomic"

	"example.org/fenchel/internal/advice"
	"example.org/fenchel/internal/files/format/matfile"
	"example.org/fenchel/internal/files/format/npy"
	"example.org/fenchel/internal/files/format/sheet"
	"example.org/fenchel/internal/files/format/xlsx"
	"example.org/fenchel/internal/sys/memory"
)

func openNPY(_ context.Context, in *source, o *request) (*contents, error) {
	if o.Array != "" {
		return nil, advice.Errorf("%s is for .npz, .mat and .xlsx files; a .npy file has one array", optionArray)
	}
	h, err := npy.ReadHeader(in.stream)
	if err == nil && in.file != nil {
		err = h.CheckSize(in.file.Size())
	}
	if err != nil {
		return nil, err
	}
	a := &array{shape: h.Shape, fortran: h.Fortran, kind: h.Type.String()}
	a.read = func(ctx context.Context, dst []float64) error {
		if in.file == nil {
			return readToEnd(in.stream, h.Type, dst)
		}
		var irregular atomic.Bool
		err := h.ReadAll(ctx, in.file, dst, o.Threads, func(piece []float64) {
			if hasIrregular(piece) {
				irregular.Store(true)
			}
		})
		a.regular = !irregular.Load()
		return err
	}
	c := &contents{kind: ".npy", arrays: &archive{arrays: []*array{a}}}
	if in.file != nil && isFollowedByArray(in.file, h) {
		c.warnings = append(c.warnings,
			advice.Sprintf("it holds several arrays, and only the first was read; numpy.savez keeps them by name"))
	}
	return c, nil
}

// isFollowedByArray reports what numpy.save leaves when it is called again on an open file.
func isFollowedByArray(file io.ReaderAt, h npy.Header) bool {
	next := make([]byte, len(npy.Magic))
	_, err := file.ReadAt(next, h.Offset+int64(h.Len())*int64(h.Type.Size))
	return err == nil && string(next) == npy.Magic
}

// hasIrregular reports a NaN or -Inf. Either leaves a sum at NaN or -Inf; so may an
// overflow, so a true answer only asks for a closer look.
func hasIrregular(values []float64) bool {
	var a, b, c, d float64
	for ; len(values) >= 8; values = values[8:] {
		a, b, c, d = a+(values[0]+values[1]), b+(values[2]+values[3]), c+(values[4]+values[5]), d+(values[6]+values[7])
	}
	for _, v := range values {
		a += v
	}
	return !(a+b+c+d >= -math.MaxFloat64)
}

// readToEnd reads an array and tries for one byte more, which makes a compressed stream verify its checksum.
func readToEnd(r io.Reader, t npy.Type, dst []float64) error {
	if err := t.Read(r, dst); err != nil {
		return err
	}
	if _, err := r.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// deflateRatio is the most that the deflate method can expand.
const deflateRatio = 1040

func openZip(ctx context.Context, in *source, o *request) (*contents, error) {
	file, err := in.randomAccess()
	if err != nil {
		return nil, err
	}
	z, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("the archive is truncated or damaged: its %s end without a valid zip directory",
			memory.Format(float64(file.Size())))
	}
	if xlsx.Is(z) {
		return openXLSX(ctx, z, file.Size(), o)
	}
	arrays := &archive{keepText: o.keepText}
	for _, member := range z.File {
		if name, ok := strings.CutSuffix(member.Name, ".npy"); ok && !strings.HasPrefix(name, "__MACOSX/") {
			arrays.arrays = append(arrays.arrays, npzMember(name, member, file.Size()))
		}
	}
	if arrays.arrays == nil {
		return nil, errors.New("this zip archive holds neither NumPy arrays nor an Excel workbook; " +
			"unpack it, or save it as .xlsx or CSV")
	}
	return &contents{kind: ".npz", arrays: arrays}, nil
}

func npzMember(name string, member *zip.File, archiveSize int64) *array {
	open := func() (io.ReadCloser, npy.Header, error) {
		r, err := member.Open()
		if err != nil {
			return nil, npy.Header{}, err
		}
		h, err := npy.ReadHeader(r)
		if err == nil || h.IsTextVector() {
			packed := min(member.CompressedSize64, uint64(archiveSize))
			err = cmp.Or(h.CheckSize(int64(min(member.UncompressedSize64, deflateRatio*packed))), err)
		}
		if err != nil {
			_ = r.Close()
		}
		return r, h, err
	}
	r, h, err := open()
	if _, isText := errors.AsType[*npy.UnsupportedError](err); isText && h.IsTextVector() {
		return &array{name: name, fault: err, textRows: h.Shape[0], readText: func() ([]string, error) {
			return readTextMember(member, h)
		}}
	} else if err != nil {
		return &array{name: name, fault: err}
	}
	_ = r.Close() // it was only read
	read := func(ctx context.Context, dst []float64) error {
		r, h, err := open()
		if err != nil {
			return err
		}
		defer r.Close()
		return readToEnd(cancellable{ctx, r}, h.Type, dst)
	}
	return &array{name: name, shape: h.Shape, fortran: h.Fortran, kind: h.Type.String(), read: read}
}

func readTextMember(member *zip.File, h npy.Header) ([]string, error) {
	if err := memory.Check("the array of text",
		4*float64(member.UncompressedSize64)+16*float64(h.Shape[0])); err != nil {
		return nil, err
	}
	r, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	data, err := io.ReadAll(r) // package zip delivers just the size that was checked, or fails
	if err != nil {
		return nil, err
	}
	return h.Type.DecodeStrings(data[h.Offset:][:h.Shape[0]*h.Type.Size]), nil
}

func openMAT(_ context.Context, in *source, _ *request) (*contents, error) {
	file, err := in.randomAccess()
	if err != nil {
		return nil, err
	}
	variables, err := matfile.List(file)
	if err != nil {
		return nil, err
	}
	arrays := &archive{matlab: true}
	for _, v := range variables {
		a := &array{name: v.Name, shape: squeezeMATLAB(v.Shape), fortran: true, kind: v.Class, fault: v.Fault}
		a.read = func(ctx context.Context, dst []float64) error {
			r, t, err := v.Open()
			if err != nil {
				return err
			}
			return errors.Join(t.Read(cancellable{ctx, r}, dst), matfile.Finish(r))
		}
		arrays.arrays = append(arrays.arrays, a)
	}
	return &contents{kind: "MATLAB level 5", arrays: arrays}, nil
}

func openXLSX(ctx context.Context, z *zip.Reader, size int64, o *request) (*contents, error) {
	expanded := 0.0
	for _, member := range z.File {
		expanded += float64(member.UncompressedSize64) // package zip refuses to deliver more
	}
	if err := checkExpansion(float64(size), expanded); err != nil {
		return nil, err
	}
	if err := memory.Check("the unpacked workbook", 3*expanded); err != nil {
		return nil, err
	}
	worksheet, err := xlsx.Read(ctx, z, o.Array)
	if err != nil {
		return nil, err
	}
	var s *sheet.Sheet
	text, _, err := sheet.Decode(worksheet.Text, "")
	if err == nil {
		options := sheet.Options{Worksheet: true, Decimal: byte(o.Decimal), KeepText: o.keepText, Threads: o.Threads}
		s, err = sheet.Parse(ctx, text, options)
	}
	if err != nil {
		return nil, fmt.Errorf("worksheet %q: %w", worksheet.Name, err)
	}
	if worksheet.Warning != "" {
		s.Warnf("%s", worksheet.Warning)
	}
	return &contents{kind: fmt.Sprintf(".xlsx, worksheet %q", worksheet.Name), sheet: s}, nil
}
