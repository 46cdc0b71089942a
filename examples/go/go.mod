module overlaps

go 1.24

require boxpairs v0.2.0

replace boxpairs => ../../bindings/go
