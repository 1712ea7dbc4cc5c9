maximize
 obj: +0 x0 +0 x1 +0 x2 +0 x3
subject to
 r0: -1 x0 -1 x1 +60 x2 +90 x3 = 90
 r1: +0.5 x0 -10 x2 <= 0
 r2: -1 x0 -1 x1 +60 x2 +90.5 x3 >= 90.5
bounds
 x0 free
 -inf <= x1 <= 0.25
 -inf <= x2 <= 100000
 0 <= x3 <= 1
end
