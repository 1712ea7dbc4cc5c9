NAME model FREE
OBJSENSE
 MAX
ROWS
 N obj
 L r0
 E r1
COLUMNS
 x0 obj 681
 x0 r1 68
 x1 obj 10
 x1 r0 1
 x1 r1 1
 x2 obj -680
 x2 r0 -68
 x2 r1 -68
RHS
 RHS r0 1
BOUNDS
 MI BND x0
 UP BND x0 0
 FR BND x1
 FR BND x2
ENDATA
