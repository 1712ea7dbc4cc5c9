NAME model FREE
ROWS
 N obj
 L r0
 L r1
 G r2
 L r3
 G r4
 L r5
 G r6
COLUMNS
 x0 obj 278.25
 x0 r2 9
 x0 r3 9
 x0 r5 2.5
 x0 r6 278.25
 x1 obj -592
 x1 r0 -1
 x1 r2 -24
 x1 r3 -24
 x1 r4 7.5
 x1 r6 -592
 x2 obj 0.75
 x2 r2 3
 x2 r3 3
 x2 r4 -12.5
 x2 r5 -3
 x2 r6 0.75
 MARKER 'MARKER' 'INTORG'
 x3 obj 648.75
 x3 r2 3
 x3 r3 3
 x3 r5 24
 x3 r6 648.75
 MARKER 'MARKER' 'INTEND'
 x4 obj -9
 x4 r0 -1
 x4 r1 1
 x4 r6 -9
 x5 obj -72
 x5 r4 -1
 x5 r5 -3
 x5 r6 -72
RHS
 RHS r2 -100000
 RHS r4 -1
RANGES
 RNG r2 100000
BOUNDS
 MI BND x0
 UP BND x0 1
 FR BND x1
 FR BND x2
 LO BND x3 -100000
 UP BND x3 1
 FR BND x4
ENDATA
