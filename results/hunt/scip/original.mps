NAME model FREE
ROWS
 N obj
 G r0
 E r1
 E r2
 G r3
COLUMNS
 x0 obj -1
 x0 r3 -1
 MARKER 'MARKER' 'INTORG'
 x1 obj 15
 x1 r1 3
 x1 r2 -1
 x1 r3 15
 MARKER 'MARKER' 'INTEND'
 x2 obj -46
 x2 r0 5
 x2 r1 -4
 x2 r3 -46
 x3 obj -65
 x3 r1 -8
 x3 r2 -6
 x3 r3 -65
 MARKER 'MARKER' 'INTORG'
 x4 obj 70
 x4 r0 -1
 x4 r1 8
 x4 r2 6
 x4 r3 70
 x5 obj -33
 x5 r1 -4
 x5 r2 -3
 x5 r3 -33
 MARKER 'MARKER' 'INTEND'
 x6 obj 5
 x6 r0 -1
 x6 r3 5
RHS
 RHS r0 -1
 RHS r1 -1
 RHS r2 -4
 RHS r3 -12
BOUNDS
 UP BND x0 1
 UP BND x1 41
 UP BND x3 1
 MI BND x4
 UP BND x4 40
 MI BND x5
 UP BND x5 0
 UP BND x6 1
ENDATA
