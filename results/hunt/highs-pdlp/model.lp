maximize
 obj: +0 x0 +0 x1
subject to
 r0: +1 x1 <= 1
 r1: -1 x0 -1 x1 <= -1
 r2: -2 x0 -1 x1 >= -1
bounds
 x1 free
end
