real :: w(-1:1,-1:1) = transpose(reshape((/1._dp, 4d0, 1, &
 4, -20, 4, 1, 4, 1/), [3, 3], order=[2,1]))/6
