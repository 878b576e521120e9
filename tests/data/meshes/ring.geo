// 24 x 12 quadrangles round a cylinder of unit diameter.
Point(9) = {0, 0, 0};
For k In {0 : 3}
  Point(1 + k) = {0.5 * Cos(k * Pi / 2), 0.5 * Sin(k * Pi / 2), 0};
  Point(5 + k) = {20 * Cos(k * Pi / 2), 20 * Sin(k * Pi / 2), 0};
  Line(9 + k) = {1 + k, 5 + k};
EndFor
For k In {0 : 3}
  next = (k + 1) % 4;
  Circle(1 + k) = {1 + k, 9, 1 + next};
  Circle(5 + k) = {5 + k, 9, 5 + next};
  Curve Loop(1 + k) = {9 + k, 5 + k, -(9 + next), -(1 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{1 : 8} = 7;
Transfinite Curve{9 : 12} = 13 Using Progression 1.4;
Transfinite Surface{1 : 4};
Recombine Surface{1 : 4};
Physical Curve("body") = {1 : 4};
Physical Curve("far") = {5 : 8};
Physical Surface("gas") = {1 : 4};
