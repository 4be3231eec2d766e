package backend

// PairScanner holds the kernel that scans all pairs of points for violated b-convexity constraints.
type PairScanner interface{}
