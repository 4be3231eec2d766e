//go:build !purego

package cpu

var vectorKernels = map[InstructionSet]*kernels{
	AVX512: {
		edgeSlopes: edgeSlopesAVX512, edgeSlopesScaled: edgeSlopesScaledAVX512,
		markFinite: markFiniteAVX512, compress: compressAVX512,
		conjugate: conjugateAVX512, interpolate: interpolateAVX512,
		crossings: crossingsAVX512, moreau: moreauAVX512,
		rowExtremes: rowExtremesAVX512, lineExtremes: lineExtremesAVX512,
		loadTile: loadTileAVX512, storeTile: storeTileAVX512, storeLine: storeLineAVX512,
	},
	AVX2: {
		edgeSlopes: edgeSlopesAVX2, edgeSlopesScaled: edgeSlopesScaledAVX2,
		markFinite: markFiniteAVX2, compress: compressAVX2,
		conjugate: conjugateAVX2, interpolate: interpolateAVX2,
		crossings: crossingsAVX2, moreau: moreauAVX2,
		rowExtremes: rowExtremesAVX2, lineExtremes: lineExtremesAVX2,
		loadTile: loadTileAVX2, storeTile: storeTileAVX2, storeLine: storeLineAVX2,
	},
}
