NAME model FREE
ROWS
 N obj
 G r0
 G r1
 G r2
 G r3
 G r4
 G r5
 G r6
COLUMNS
 x0 obj -5
 x0 r2 1
 x1 obj -1
 x2 obj -5
 x2 r3 -1
 x3 obj -13
 x3 r0 1
 x3 r5 2
 MARKER 'MARKER' 'INTORG'
 x4 obj -28
 x4 r2 4
 x4 r5 5
 MARKER 'MARKER' 'INTEND'
 x5 r6 1
 x6 obj -1
 x6 r2 3
 x6 r4 -4
 x7 obj -3
 x7 r0 3
 x8 obj -8
 x8 r3 -5
 x8 r5 1
 x9 obj -5
 x9 r1 -3
 x9 r2 1
 x10 obj -8
 x10 r5 1
 x11 obj -6
 x11 r1 -3
 x11 r2 1
RHS
 RHS r0 -0.25
 RHS r1 -1
 RHS r3 -8.25
 RHS r4 -0.25
 RHS r5 1.75
 RHS r6 -0.5
RANGES
 RNG r0 0.25
 RNG r1 2
 RNG r2 1.5
 RNG r3 0.25
 RNG r4 0.75
 RNG r5 0.25
 RNG r6 1.25
BOUNDS
 UP BND x0 1
 UP BND x1 0.5
 FX BND x2 3
 MI BND x3
 UP BND x3 100000
 UP BND x4 100000
 UP BND x5 1
 LO BND x6 -100000
 UP BND x6 0
 LO BND x7 -100000
 UP BND x7 100000
 UP BND x8 1
 MI BND x9
 UP BND x9 0
 LO BND x10 -99999
 UP BND x10 1
ENDATA
