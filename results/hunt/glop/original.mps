NAME model FREE
OBJSENSE
 MAX
ROWS
 N obj
 E r0
 L r1
 E r2
 G r3
 E r4
 G r5
 E r6
 L r7
 G r8
COLUMNS
 x0 r0 -10
 x0 r2 1
 x0 r8 -6
 x1 r0 1
 x1 r1 0.75
 x1 r2 23
 x1 r4 -11
 x1 r5 -1
 x1 r6 2
 x1 r7 4.5
 x1 r8 158.5
 x2 r0 1
 x2 r4 54
 x2 r6 -9
 x2 r7 -13.5
 x2 r8 -283.5
 x3 r0 105
 x3 r2 -15
 x3 r3 -1
 x3 r4 90
 x3 r6 -15
 x3 r7 -22.5
 x3 r8 -412.5
 x4 r0 -3.5
 x4 r2 0.5
 x4 r3 -2.5
 x4 r4 -3
 x4 r6 0.5
 x4 r7 0.75
 x4 r8 13.75
 x5 r0 61
 x5 r1 50
 x5 r4 60
 x5 r6 -1.5
 x5 r7 -15
 x5 r8 -128.5
 x6 r0 9
 x6 r2 1
 x6 r8 15
 x7 r0 -3.5
 x7 r1 -1.5
 x7 r2 -48
 x7 r4 -60
 x7 r6 9
 x7 r7 16.5
 x7 r8 175
 x8 r0 1.5
 x8 r2 1
 x8 r8 4.5
 x9 r0 -7
 x9 r1 -5.25
 x9 r2 -161
 x9 r4 77
 x9 r5 7
 x9 r6 -14
 x9 r7 -31.5
 x9 r8 -1109.5
 x10 r4 60
 x10 r5 -10
 x10 r6 -10
 x10 r7 -24
 x10 r8 -430
 x11 r0 1
 x11 r2 -3
 x11 r5 -2
 x11 r8 -4.5
 x12 r0 105
 x12 r2 -2
 x12 r4 90
 x12 r6 -15
 x12 r7 -22.5
 x12 r8 -373
 x13 r0 -7
 x13 r2 1
 x13 r3 -5
 x13 r4 -6
 x13 r6 1
 x13 r7 1.5
 x13 r8 18.5
 x14 r0 -1
 x15 r0 -7
 x15 r1 0.25
 x15 r2 8
 x15 r4 -5
 x15 r6 1
 x15 r7 1
 x15 r8 42
 x16 r0 1
 x16 r2 1
 x16 r8 -11
 x17 r0 -7
 x17 r1 0.25
 x17 r2 8
 x17 r4 -5
 x17 r6 1
 x17 r7 1
 x17 r8 32
 x18 r0 -10
 x18 r2 1
 x18 r8 8
 x19 r0 9
 x19 r1 7
 x19 r2 1
 x19 r7 -15
 x19 r8 -206
 x20 r0 15
 x20 r7 -5
 x20 r8 -66
 x21 r0 7
 x21 r1 6
 x21 r2 1
 x21 r8 7
 x22 r0 105
 x22 r2 -2
 x22 r4 90
 x22 r6 -15
 x22 r7 -22.5
 x22 r8 -370.5
RHS
 RHS r0 154.75
 RHS r1 13.5
 RHS r2 56.25
 RHS r3 -15.5
 RHS r4 138
 RHS r5 -2
 RHS r6 -22.5
 RHS r7 -35
 RHS r8 -353.25
RANGES
 RNG r5 3
BOUNDS
 UP BND x0 1
 FR BND x1
 UP BND x2 1
 MI BND x3
 UP BND x3 0.25
 UP BND x5 1
 MI BND x6
 UP BND x6 0
 LO BND x7 -0.5
 UP BND x7 0.25
 FR BND x8
 MI BND x9
 UP BND x9 1000
 MI BND x10
 UP BND x10 100000
 UP BND x11 1
 UP BND x12 1
 UP BND x13 1
 FX BND x14 0
 LO BND x15 0.75
 UP BND x15 41
 UP BND x16 1
 UP BND x17 1
 MI BND x18
 UP BND x18 2.5
 UP BND x19 0.25
 UP BND x20 1
 UP BND x22 1
ENDATA
