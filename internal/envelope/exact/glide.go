package exact

import (
	"math"
	"slices"
)

// This file holds the two special cases of zip that take most of the steps on smooth data: steps with no
// sign in doubt (glide), and the merge of two single lines (addLadder). Both index without bounds
// checks (unchecked.go), but for builds with the tag "checked" or the race detector (checked.go).

// glide takes the steps of zip for as long as both ends have a neighbour ahead and no
// sign is in doubt, and returns the bridge it got to. It calls nothing, so its state stays in registers.
func (m *mesh) glide(bridge int32) int32 {
	edges, vertices := uncheck(m.edges), uncheck(m.vertices)
	for {
		// The bridge runs from u to v. left and right are the next edges about u and about v. Each must
		// lie ahead of the bridge (area), and the edge after it must lie above their plane (volume).
		forth, back := edges.at(bridge), edges.at(bridge^1)
		left, right := forth.ring[ccw], back.ring[cw]
		u := vertices.at(back.to)
		span := vertices.at(forth.to).minus(u)
		toRight := vertices.at(edges.at(right).to).minus(u)
		plane := span.cross(toRight)
		area, doubtful := plane.f, right
		volume := plane.dot(vertices.at(edges.at(edges.at(right).ring[cw]).to).minus(u))
		if area > m.areaError && volume > m.volumeError {
			plane, doubtful = span.cross(vertices.at(edges.at(left).to).minus(u)), left
			volume = plane.dot(vertices.at(edges.at(edges.at(left).ring[ccw]).to).minus(u))
		}
		if !(plane.f > m.areaError && volume > m.volumeError) {
			if !(plane.f > m.areaError && volume < -m.volumeError) || len(m.losers) == cap(m.losers) {
				return bridge
			}
			// The edge after it lies below the plane, so this one is not on the joint hull.
			unlink(edges, doubtful)
			unlink(edges, doubtful^1)
			m.release(doubtful, edges.at(doubtful), edges.at(doubtful^1))
			continue
		}
		if len(m.edges)+2 > cap(m.edges) || len(m.opened) == cap(m.opened) {
			return bridge
		}

		// The end whose neighbour gives the lower plane moves there. This is advance, written out.
		ui, vi, beforeU, beforeV := back.to, forth.to, bridge, bridge^1
		volume = plane.dot(toRight)
		moveU := volume > 0
		if !(volume > m.volumeError || volume < -m.volumeError) {
			v, nextU, nextV := vertices.at(vi), vertices.at(edges.at(left).to), vertices.at(edges.at(right).to)
			riseU, riseV := nextU.F-u.F, nextV.F-v.F
			moveU = riseU < riseV
			if !isCell(u, v, nextU, nextV) || !ordered(riseU, riseV, u, v) {
				return bridge
			}
		}
		if moveU {
			ui, beforeU, area = edges.at(left).to, left^1, plane.f
			left = edges.at(beforeU).ring[ccw]
			*uncheck(m.visited).at(ui), edges.at(beforeU).open = m.merges, false
		} else {
			vi, beforeV = edges.at(right).to, right^1
			*uncheck(m.visited).at(vi), edges.at(right).open = m.merges, false
			right = edges.at(beforeV).ring[cw]
		}
		if area != m.bareArea {
			*uncheck(m.opened).at(int32(len(m.opened))), forth.open = bridge, true
			m.opened = m.opened[:len(m.opened)+1]
		}
		bridge = m.free
		if bridge != none {
			m.free = edges.at(bridge).ring[0]
		} else {
			bridge = int32(len(m.edges))
			m.edges = m.edges[:len(m.edges)+2]
		}
		edges.at(bridge).set(vi, left, beforeU)
		edges.at(bridge^1).set(ui, beforeV, right)
		edges.at(beforeU).ring[ccw], edges.at(left).ring[cw] = bridge, bridge
		edges.at(beforeV).ring[cw], edges.at(right).ring[ccw] = bridge^1, bridge^1
	}
}

// isCell reports whether the edges from u and from v run along two rows, between the same
// columns. The one that rises less then comes first, and in a tie that of the later row.
// Sums g(x) + h(y) have such a tie in every cell.
func isCell(u, v, nextU, nextV *vertex) bool {
	return u.j == v.j && nextU.j == nextV.j && nextU.i == u.i && nextV.i == v.i && u.i < v.i
}

// ordered reports whether the rounded rises from u and v compare as the true ones do:
// rounding is monotone, so unequal ones do. Equal ones do if both are exact, and a difference
// is exact if it is below half of the value it starts from (Sterbenz); the factor 5 exceeds 2².
func ordered(riseU, riseV float64, u, v *vertex) bool {
	return riseU != riseV || 5*riseU*riseU < u.F*u.F && 5*riseU*riseU < v.F*v.F && riseU*riseU > 0x1p-1000
}

// addLadder makes a block of the two lines lo ≤ u < middle ≤ v < hi. Their hull keeps all
// their edges, and its rungs merge these by slope.
func (m *mesh) addLadder(lo, middle, hi int32) block {
	lineU := int32(len(m.edges))
	both := m.addLine(lo, middle)
	lineV := int32(len(m.edges))
	later := m.addLine(middle, hi)
	if middle-lo == 1 || hi-middle == 1 {
		return m.merge(&both, &later)
	}
	both.last = middle
	both.include(&later.lo)
	both.include(&later.hi)

	rung := int32(len(m.edges))
	m.edges = slices.Grow(m.edges, 2*int(hi-lo-1))[:rung+2*(hi-lo-1)]
	m.later[lo], m.earlier[middle] = rung, rung^1
	edges, vertices := uncheck(m.edges), uncheck(m.vertices)

	// t is a coordinate along the lines.
	along := coordinateX
	if vertices.at(lo).i == vertices.at(lo+1).i {
		along = coordinateY
	}
	t := func(v *vertex) float64 { return along.of(v) }
	// A triangle's area is proportional to the step in t of its edge along a line.
	bareStep := math.NaN()
	if first := vertices.at(lo); m.bareArea == 1 {
		second := vertices.at(lo + 1)
		bareStep = (t(second) - t(first)) / float64(latticeArea(first, vertices.at(middle), second))
	}

	// The rung goes between before and after, about each of its ends.
	u, v := lo, middle
	beforeU, afterU, beforeV, afterV := lineU, lineU, lineV, lineV
	for {
		edges.at(rung).set(v, afterU, beforeU)
		edges.at(rung^1).set(u, beforeV, afterV)
		edges.at(beforeU).ring[ccw], edges.at(afterU).ring[cw] = rung, rung
		edges.at(beforeV).ring[cw], edges.at(afterV).ring[ccw] = rung^1, rung^1

		moveU := v+1 == hi
		if u+1 < middle && !moveU {
			a, b, nextA, nextB := vertices.at(u), vertices.at(v), vertices.at(u+1), vertices.at(v+1)
			riseU, riseV := nextA.F-a.F, nextB.F-b.F
			p, q := riseU*(t(nextB)-t(b)), riseV*(t(nextA)-t(a))
			moveU = p < q
			if !(math.Abs(p-q) > 0x1p-51*math.Abs(p+q)+0x1p-1020) {
				moveU = riseU < riseV
				if !isCell(a, b, nextA, nextB) || !ordered(riseU, riseV, a, b) {
					moveU = m.above(u, v, u+1, v+1)
				}
			}
		} else if moveU && u+1 == middle {
			return both
		}
		moved := v
		if moveU {
			moved, u, beforeU, beforeV = u, u+1, afterU^1, rung^1
			afterU = edges.at(beforeU).ring[ccw]
		} else {
			v, beforeU, beforeV = v+1, rung, afterV^1
			afterV = edges.at(beforeV).ring[cw]
		}
		if t(vertices.at(moved+1))-t(vertices.at(moved)) != bareStep {
			edges.at(rung).open, m.opened = true, append(m.opened, rung)
		}
		rung += 2
	}
}
