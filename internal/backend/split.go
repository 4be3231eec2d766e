package backend

// Splitter holds the kernels of the SDMM solver.
type Splitter interface{}
