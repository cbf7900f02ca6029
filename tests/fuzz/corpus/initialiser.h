static const float w[3][3] = {{1.f/6, 2.0/3.0, /* c */ 1e-1f},
 {2, -10, 2}, // row
 {1, 2, 1}};
