NAME model FREE
OBJSENSE
 MAX
ROWS
 N obj
 E r0
 E r1
 E r2
 E r3
 E r4
 E r5
COLUMNS
 x0 obj 1
 x0 r0 1
 x0 r3 1e-08
 x1 r0 1
 x1 r4 1e-08
 x2 r0 1
 x2 r5 1e-08
 x3 r1 1
 x3 r3 0.99999998
 x4 obj 1
 x4 r1 1
 x4 r4 0.99999998
 x5 r1 1
 x5 r5 0.99999998
 x6 r2 1
 x6 r3 1e-08
 x7 r2 1
 x7 r4 1e-08
 x8 obj 1
 x8 r2 1
 x8 r5 1e-08
RHS
 RHS r0 1
 RHS r1 1
 RHS r2 1
 RHS r3 8e-08
 RHS r4 0.1
 RHS r5 0.89999992
ENDATA
