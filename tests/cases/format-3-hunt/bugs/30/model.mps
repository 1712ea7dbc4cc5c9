NAME model FREE
OBJSENSE
 MAX
ROWS
 N obj
 L r0
COLUMNS
 x0 obj 0
 x1 obj 0
 x2 obj 0
 x3 obj 0
 x4 obj 0
 x5 obj 0
 x6 obj 0
 x7 obj 0
 x8 obj 0
 x9 r0 1
 x10 obj 0
 x11 obj 0
 x12 obj 0
 x13 obj 0
 x14 obj 0
 x15 obj 0
 x16 obj 0
 x17 obj 0
 x18 obj 0
 x19 obj 0
 x20 obj 0
 x21 obj 0
 x22 obj 0
 x23 obj 0
 x24 obj 0
 x25 obj 0
 x26 obj 0
 x27 obj 0
 x28 obj 0
 x29 obj 0
 x30 obj 0
 x31 obj 0
 x32 obj 0
 x33 obj 0
 x34 obj 0
 x35 obj 0
 x36 obj 0
 x37 obj 0
 x38 obj 0
 x39 obj 0
RHS
BOUNDS
 FR BND x0
 FR BND x1
 FR BND x2
 FR BND x3
 FR BND x4
 FR BND x5
 FR BND x6
 FR BND x7
 FR BND x8
 FR BND x9
 FR BND x10
 FR BND x11
 FR BND x12
 FR BND x13
 FR BND x14
 FR BND x15
 FR BND x16
 FR BND x17
 FR BND x18
 FR BND x19
 FR BND x20
 FR BND x21
 FR BND x22
 FR BND x23
 FR BND x24
 FR BND x25
 FR BND x26
 FR BND x27
 FR BND x28
 FR BND x29
 FR BND x30
 FR BND x31
 FR BND x32
 FR BND x33
 FR BND x34
 FR BND x35
 FR BND x36
 FR BND x37
 FR BND x38
 FR BND x39
ENDATA
