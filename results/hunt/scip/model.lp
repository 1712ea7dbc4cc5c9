minimize
 obj: -5 x0 +19 x1 -9 x2
subject to
 r0: +5 x0 -1 x1 >= 0
 r1: -4 x0 +8 x1 -4 x2 = 4
 r2: +6 x1 -3 x2 <= 3
 r3: -5 x0 +19 x1 -9 x2 >= 9
bounds
 x0 free
 x1 free
 x2 free
end
