NAME model FREE
ROWS
 N obj
 G r0
 E r1
 L r2
 G r3
COLUMNS
 x0 obj -5
 x0 r0 5
 x0 r1 -4
 x0 r3 -5
 x1 obj 19
 x1 r0 -1
 x1 r1 8
 x1 r2 6
 x1 r3 19
 x2 obj -9
 x2 r1 -4
 x2 r2 -3
 x2 r3 -9
RHS
 RHS r1 4
 RHS r2 3
 RHS r3 9
BOUNDS
 FR BND x0
 FR BND x1
 FR BND x2
ENDATA
