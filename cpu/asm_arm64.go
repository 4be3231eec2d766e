//go:build !purego

package cpu

// NEON has no instruction that packs lanes, and with two of them the portable compress is as good.
var vectorKernels = map[InstructionSet]*kernels{
	NEON: {
		edgeSlopes: edgeSlopesNEON, edgeSlopesScaled: edgeSlopesScaledNEON,
		markFinite: markFiniteNEON, compress: compress,
		conjugate: conjugateNEON, interpolate: interpolateNEON,
		crossings: crossingsNEON, moreau: moreauNEON,
		rowExtremes: rowExtremesNEON, lineExtremes: lineExtremesNEON,
		loadTile: loadTileNEON, storeTile: storeTileNEON, storeLine: storeLineNEON,
	},
}
