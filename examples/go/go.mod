module overlaps

go 1.24

require boxpairs v0.3.0

replace boxpairs => ../../bindings/go
