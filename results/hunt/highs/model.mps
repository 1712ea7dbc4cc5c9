NAME model FREE
ROWS
 N obj
 G r0
 G r1
 L r2
COLUMNS
 x0 obj -1
 x0 r1 1
 MARKER 'MARKER' 'INTORG'
 x1 obj 0
 MARKER 'MARKER' 'INTEND'
 x2 obj -1
 x2 r1 3
 x2 r2 -4
 x3 obj -1
 x3 r0 -3
 x3 r1 1
 x4 obj -2
 x4 r0 -3
 x4 r1 1
RHS
 RHS r0 -1
 RHS r1 -1
 RHS r2 0.5
RANGES
 RNG r0 2
 RNG r1 1.5
BOUNDS
 LO BND x0 -1
 UP BND x0 0
 FR BND x1
 MI BND x2
 UP BND x2 0
 MI BND x3
 UP BND x3 0
ENDATA
