* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME P
OBJSENSE
 MAX
ROWS
 N  trace
 E  c_e_row_sum(0)_
 E  c_e_row_sum(1)_
 E  c_e_row_sum(2)_
 E  c_e_barycenter(0)_
 E  c_e_barycenter(1)_
 E  c_e_barycenter(2)_
COLUMNS
     u(0_0) trace 1
     u(0_0) c_e_row_sum(0)_ 1
     u(0_0) c_e_barycenter(0)_ 0.00040000000000000002
     u(0_1) c_e_row_sum(0)_ 1
     u(0_1) c_e_barycenter(1)_ 0.00040000000000000002
     u(0_2) c_e_row_sum(0)_ 1
     u(0_2) c_e_barycenter(2)_ 0.00040000000000000002
     u(1_0) c_e_row_sum(1)_ 1
     u(1_0) c_e_barycenter(0)_ 2.0000000000000001e-10
     u(1_1) trace 1
     u(1_1) c_e_row_sum(1)_ 1
     u(1_1) c_e_barycenter(1)_ 2.0000000000000001e-10
     u(1_2) c_e_row_sum(1)_ 1
     u(1_2) c_e_barycenter(2)_ 2.0000000000000001e-10
     u(2_0) c_e_row_sum(2)_ 1
     u(2_0) c_e_barycenter(0)_ 0.99959999980000003
     u(2_1) c_e_row_sum(2)_ 1
     u(2_1) c_e_barycenter(1)_ 0.99959999980000003
     u(2_2) trace 1
     u(2_2) c_e_row_sum(2)_ 1
     u(2_2) c_e_barycenter(2)_ 0.99959999980000003
RHS
     RHS c_e_row_sum(0)_ 1
     RHS c_e_row_sum(1)_ 1
     RHS c_e_row_sum(2)_ 1
     RHS c_e_barycenter(0)_ 0.20000000000000001
     RHS c_e_barycenter(1)_ 0.59999999999999998
     RHS c_e_barycenter(2)_ 0.20000000000000001
BOUNDS
 LO BOUND u(0_0) 0
 LO BOUND u(0_1) 0
 LO BOUND u(0_2) 0
 LO BOUND u(1_0) 0
 LO BOUND u(1_1) 0
 LO BOUND u(1_2) 0
 LO BOUND u(2_0) 0
 LO BOUND u(2_1) 0
 LO BOUND u(2_2) 0
ENDATA
