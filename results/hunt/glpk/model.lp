minimize
 obj: +278.25 x0 -592 x1 +0.75 x2 +648.75 x3 -9 x4
  -72 x5
subject to
 r0: -1 x1 -1 x4 <= 0
 r1: +1 x4 <= 0
 r2_lo: +9 x0 -24 x1 +3 x2 +3 x3 >= -100000
 r2_hi: +9 x0 -24 x1 +3 x2 +3 x3 <= 0
 r3: +9 x0 -24 x1 +3 x2 +3 x3 <= 0
 r4: +7.5 x1 -12.5 x2 -1 x5 >= -1
 r5: +2.5 x0 -3 x2 +24 x3 -3 x5 <= 0
 r6: +278.25 x0 -592 x1 +0.75 x2 +648.75 x3 -9 x4
  -72 x5 >= 0
bounds
 -inf <= x0 <= 1
 x1 free
 x2 free
 -100000 <= x3 <= 1
 x4 free
general
 x3
end
