//go:build !purego

package points

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func scorePoints(points []bundle, form []float64, limit float64, score *bundle) uint32 {
	if hasAVX2 {
		return scorePointsAVX2(&points[:len(form)][0], &form[0], len(form), limit, score)
	}
	return scorePointsPlain(points, form, limit, score)
}

func scoreBoxes(boxes []bundle, form []float64, limit float64, score *bundle) uint32 {
	if hasAVX2 && len(form) > 1 {
		return scoreBoxesAVX2(&boxes[:3*len(form)-2][0], &form[0], len(form), limit, score)
	}
	return scoreBoxesPlain(boxes, form, limit, score)
}

//go:noescape
func scorePointsAVX2(points *bundle, form *float64, width int, limit float64, score *bundle) uint32

//go:noescape
func scoreBoxesAVX2(boxes *bundle, form *float64, width int, limit float64, score *bundle) uint32
