NAME model FREE
OBJSENSE
 MAX
ROWS
 N obj
 L r0
 L r1
 G r2
COLUMNS
 x0 r1 -1
 x0 r2 -2
 x1 r0 1
 x1 r1 -1
 x1 r2 -1
RHS
 RHS r0 1
 RHS r1 -1
 RHS r2 -1
BOUNDS
 FR BND x1
ENDATA
