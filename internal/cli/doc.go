// Package cli is what the commands of cmd/fenchel share. It words flags for the library and the library's results
// for people, and computes nothing itself.
//
// One run of a command passes through these files:
//
//  1. execute.go runs the command line, and turns its outcome into a message and an exit status.
//     Under ulimit -v or -d, supervise_linux.go first moves the run to a child process.
//  2. app.go holds the flags that every command takes, and makes the engine. flags.go has the types of flag values.
//  3. input.go reads INPUT or samples a formula, mesh.go reads meshes, and secondary.go reads weights, bounds and
//     the like. tiles.go takes the jobs that go from file to file without being read whole.
//     along.go reads and writes for --along, where each line of the grid is a problem of its own.
//  4. progress.go draws the progress bar while the library computes.
//  5. output.go writes the -o and --plot files.
//  6. report.go prints the summary or, through json.go, the JSON object.
package cli
