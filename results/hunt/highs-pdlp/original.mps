NAME model FREE
OBJSENSE
 MAX
ROWS
 N obj
 G r0
 G r1
 G r2
 G r3
 G r4
 G r5
 G r6
 G r7
 G r8
COLUMNS
 x0 r5 -1
 x0 r7 -1
 x0 r8 -7
 x1 r1 1
 x1 r2 10
 x1 r3 1
 x1 r4 1
 x1 r6 10
 x1 r8 11
 x2 r0 1
 x2 r5 -5
 x2 r7 -5
 x2 r8 -10
 x3 r8 1
 x4 r1 -2
 x4 r3 -2
 x4 r8 4
RHS
 RHS r0 0.75
 RHS r2 -1
 RHS r3 -0.25
 RHS r4 -1
 RHS r5 -5
 RHS r7 -5.5
 RHS r8 -9
RANGES
 RNG r0 0.25
 RNG r1 0.5
 RNG r2 1
 RNG r3 0.25
 RNG r4 1.5
 RNG r5 1
 RNG r6 0.25
 RNG r7 0.5
BOUNDS
 UP BND x0 100000
 FX BND x1 0
 FR BND x2
 UP BND x3 1
 LO BND x4 -100000
 UP BND x4 0
ENDATA
