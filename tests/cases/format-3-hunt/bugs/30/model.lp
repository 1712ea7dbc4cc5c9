maximize
 obj: +0 x0 +0 x1 +0 x2 +0 x3 +0 x4
  +0 x5 +0 x6 +0 x7 +0 x8 +0 x9
  +0 x10 +0 x11 +0 x12 +0 x13 +0 x14
  +0 x15 +0 x16 +0 x17 +0 x18 +0 x19
  +0 x20 +0 x21 +0 x22 +0 x23 +0 x24
  +0 x25 +0 x26 +0 x27 +0 x28 +0 x29
  +0 x30 +0 x31 +0 x32 +0 x33 +0 x34
  +0 x35 +0 x36 +0 x37 +0 x38 +0 x39
subject to
 r0: +1 x9 <= 0
bounds
 x0 free
 x1 free
 x2 free
 x3 free
 x4 free
 x5 free
 x6 free
 x7 free
 x8 free
 x9 free
 x10 free
 x11 free
 x12 free
 x13 free
 x14 free
 x15 free
 x16 free
 x17 free
 x18 free
 x19 free
 x20 free
 x21 free
 x22 free
 x23 free
 x24 free
 x25 free
 x26 free
 x27 free
 x28 free
 x29 free
 x30 free
 x31 free
 x32 free
 x33 free
 x34 free
 x35 free
 x36 free
 x37 free
 x38 free
 x39 free
end
