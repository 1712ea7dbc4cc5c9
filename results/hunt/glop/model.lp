maximize
 obj: +681 x0 +10 x1 -680 x2
subject to
 r0: +1 x1 -68 x2 <= 1
 r1: +68 x0 +1 x1 -68 x2 = 0
bounds
 -inf <= x0 <= 0
 x1 free
 x2 free
end
