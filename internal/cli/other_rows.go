package cli

import (
	"context"
	"fmt"

	"example.org/fenchel"
)

// OtherRows reads the table that a flag names, with INPUT's decimal mark and encoding.
func (in *Input) OtherRows(ctx context.Context, flag, path string) (*fenchel.Rows, error) {
	own := in.ReadOptions()
	options := fenchel.ReadOptions{Decimal: own.Decimal, Encoding: own.Encoding, Threads: own.Threads}
	rows, err := readPath(ctx, in.app, path, options, fenchel.ReadRowsFile, fenchel.ReadRows)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	in.app.warnAbout(path, rows.Reading.Warnings)
	in.app.Report.Linef("read --%s from %s: %s", flag, DisplayName(path), rows.Reading.Description)
	return rows, nil
}
