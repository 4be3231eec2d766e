package cli

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"example.org/fenchel"
	"github.com/spf13/cobra"
)

// Source is an INPUT file that can be read as a grid and then again as rows, even from a pipe.
// Reading reports nothing: the command accepts the reading that it keeps.
type Source struct {
	in   *Input
	path string
	// For a pipe, seen is what has been read of it, and rest is the remainder.
	seen bytes.Buffer
	rest *bufio.Reader
}

// Open returns INPUT as a Source, or nil if there is a formula in its place.
func (in *Input) Open(args []string) (*Source, error) {
	if err := in.CheckArguments(args); err != nil || in.expr != "" {
		return nil, err
	}
	return &Source{in: in, path: args[0]}, nil
}

// replay returns a reader of a pipe from its start. Unless again is set, it keeps no more of it.
func (s *Source) replay(pipe io.Reader, again bool) io.Reader {
	if s.rest == nil {
		s.rest = bufio.NewReader(pipe)
	}
	earlier := bytes.NewReader(s.seen.Bytes())
	if !again {
		return io.MultiReader(earlier, s.rest)
	}
	// A plain array may be huge, and without flags is never a table of points.
	magic, _ := s.rest.Peek(len(numpyMagic)) // a fault shows again in the reading itself
	if string(magic) == numpyMagic && s.in.Columns == nil && s.in.layout != "nodes" {
		return s.rest
	}
	return io.MultiReader(earlier, io.TeeReader(s.rest, &s.seen))
}

const numpyMagic = "\x93NUMPY"

func readSource[T any](ctx context.Context, s *Source, options fenchel.ReadOptions, again bool,
	fromFile func(context.Context, string, fenchel.ReadOptions) (*T, error),
	fromStream func(context.Context, io.Reader, fenchel.ReadOptions) (*T, error),
) (*T, error) {
	fromPipe := func(ctx context.Context, pipe io.Reader, options fenchel.ReadOptions) (*T, error) {
		return fromStream(ctx, s.replay(pipe, again), options)
	}
	fromPath := func(ctx context.Context, path string, options fenchel.ReadOptions) (*T, error) {
		if info, err := os.Stat(path); err != nil || info.Mode().IsRegular() || info.IsDir() {
			return fromFile(ctx, path, options)
		}
		var pipe io.Reader
		if s.rest == nil {
			file, err := os.Open(path)
			if err != nil {
				return nil, err
			}
			pipe = file
			context.AfterFunc(ctx, func() { file.Close() })
		}
		result, err := fromPipe(ctx, pipe, options)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return result, nil
	}
	return readPath(ctx, s.in.app, s.path, options, fromPath, fromPipe)
}

// Dataset reads the file as Input.Read would. With asNodes, a table is taken to have a row for each node.
func (s *Source) Dataset(ctx context.Context, asNodes bool) (*fenchel.Dataset, error) {
	if asNodes {
		s.in.layout = "nodes"
	}
	return readSource(ctx, s, s.in.ReadOptions(), true, fenchel.ReadFile, fenchel.Read)
}

// Rows reads all columns of the file, text included. It is the last reading.
func (s *Source) Rows(ctx context.Context) (*fenchel.Rows, error) {
	options := s.in.ReadOptions()
	options.Columns = nil
	return readSource(ctx, s, options, false, fenchel.ReadRowsFile, fenchel.ReadRows)
}

// Name names the file in a message.
func (s *Source) Name() string { return DisplayName(s.path) }

// AcceptDataset reports a reading as Input.Read does.
func (s *Source) AcceptDataset(d *fenchel.Dataset) (*fenchel.Dataset, error) {
	s.seen = bytes.Buffer{}
	s.in.app.announce(s.path, d)
	return s.in.accept(d)
}

// AcceptRows reports a reading as Input.Rows does.
func (s *Source) AcceptRows(rows *fenchel.Rows) { s.in.acceptRows(s.path, rows) }

// Unused names columns of numbers that the command has left unused, if there are any.
func (a *App) Unused(names []string) {
	const listed = 20
	switch {
	case len(names) == 0:
		return
	case len(names) > listed:
		a.Report.Linef("not used: %s and %d more columns", strings.Join(names[:listed], ", "), len(names)-listed)
	default:
		a.Report.Linef("not used: %s", strings.Join(names, ", "))
	}
	a.Report.Set("unused_columns", names)
}

// WithRows returns the columns of a table followed by results. A column that has the name of a result gets the
// ending _input.
func WithRows(rows *fenchel.Rows, results []fenchel.Field) []fenchel.Field {
	taken := map[string]bool{}
	for _, field := range results {
		taken[field.Name] = true
	}
	var fields []fenchel.Field
	for _, column := range rows.Columns {
		field := column.Field()
		field.Blank = true
		for taken[field.Name] {
			field.Name += "_input"
		}
		taken[field.Name] = true
		fields = append(fields, field)
	}
	return append(fields, results...)
}

// OnlyTables hides and refuses those flags of AddInput that are for grids.
func OnlyTables(cmd *cobra.Command) {
	names := []string{"expr", "grid", "domain", "layout", "nan"}
	for _, name := range names {
		cmd.Flags().Lookup(name).Hidden = true
	}
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		if k := slices.IndexFunc(names, cmd.Flags().Changed); k >= 0 {
			return Usagef("%s reads a table, so it takes no --%s", cmd.Name(), names[k])
		}
		return nil
	}
}
