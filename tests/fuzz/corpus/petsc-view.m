%Mat Object: 1 MPI process
%  type: seqaij
% Size = 2 2 
% Nonzeros = 4 
zzz = zeros(4,3);
zzz = [
1 1  2.0e+00
1 2  -1.0e+00
2 1  -1.0e+00
2 2  2.0e+00
];
 Mat_0 = spconvert(zzz);
