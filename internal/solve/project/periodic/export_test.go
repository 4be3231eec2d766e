package periodic

// ProjectWithin is Project with another limit on the block rounds.
var ProjectWithin = (*Projector).project
