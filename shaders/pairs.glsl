// The inputs of a pair scan (backend.PairScan), and a bound on each tile of TILE points.
layout(local_size_x = 64) in;

// The tile's points lie within radius of centre, and their values on or
// above the plane of the given slope that has the height base.x at the centre.
struct Box { dvec4 centre, radius, slope, base; };

layout(std430, binding = 0) readonly buffer Points { dvec4 points[]; };
layout(std430, binding = 1) readonly buffer Slopes { dvec4 slopes[]; };
layout(std430, binding = 2) readonly buffer Values { double values[]; };
layout(std430, binding = 3) buffer Boxes { Box boxes[]; };
uniform int count;
