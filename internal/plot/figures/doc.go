// Package figures lays out the picture of each command's result, in the terms of package plot. The command line
// and bench/reproduce draw them. Each file is named after its command.
package figures
