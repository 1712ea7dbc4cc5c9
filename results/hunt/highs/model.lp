minimize
 obj: -1 x0 +0 x1 -1 x2 -1 x3 -2 x4
subject to
 r0_lo: -3 x3 -3 x4 >= -1
 r0_hi: -3 x3 -3 x4 <= 1
 r1_lo: +1 x0 +3 x2 +1 x3 +1 x4 >= -1
 r1_hi: +1 x0 +3 x2 +1 x3 +1 x4 <= 0.5
 r2: -4 x2 <= 0.5
bounds
 -1 <= x0 <= 0
 x1 free
 -inf <= x2 <= 0
 -inf <= x3 <= 0
general
 x1
end
