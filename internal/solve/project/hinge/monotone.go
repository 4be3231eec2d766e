package hinge

// Pools is the work space of Increasing.
type Pools struct{ pools []pool }

type pool struct {
	sum   float64
	count int
}

// Increasing sets y to the nearest sequence to v that does not decrease, by pooling adjacent violators.
func (p *Pools) Increasing(y, v []float64) {
	pools := p.pools[:0]
	for _, value := range v {
		top := pool{value, 1}
		for len(pools) > 0 {
			below := pools[len(pools)-1]
			if below.sum*float64(top.count) <= top.sum*float64(below.count) {
				break
			}
			top, pools = pool{top.sum + below.sum, top.count + below.count}, pools[:len(pools)-1]
		}
		pools = append(pools, top)
	}
	for _, each := range pools {
		mean := each.sum / float64(each.count)
		for i := range each.count {
			y[i] = mean
		}
		y = y[each.count:]
	}
	p.pools = pools
}
