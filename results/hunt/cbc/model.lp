maximize
 obj: +0 x0 -1 x1
subject to
 r0: +1 x0 -1 x1 <= 1
bounds
 -inf <= x0 <= 5
general
 x0
end
