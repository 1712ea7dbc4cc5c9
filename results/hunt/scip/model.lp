maximize
 obj: -1 x0 +1 x1 +0 x2 +0 x3 +0 x4
  +0 x5
subject to
 r0: +1 x0 -7 x2 >= 0
 r1: +1 x0 +1 x1 <= 0.25
 r2: +1 x0 -1 x1 >= 0
 r3: +1 x2 -20 x4 >= -100000
 r4: -1 x0 -0.5 x3 +1 x5 = 1
bounds
 x0 free
 -1 <= x1 <= +inf
 x2 free
 -1 <= x3 <= +inf
 x4 free
 x5 free
general
 x3
 x5
end
