// A cylinder of radius 0.5 in a channel: curved quadrangles round it, triangles beyond.
// gmsh -2 -order 2 cylinder.geo
DefineConstant[h = 0.16];
Point(1) = {0, 0, 0, h};
For k In {0 : 3}
  Point(2 + k) = {0.5 * Cos(k * Pi / 2), 0.5 * Sin(k * Pi / 2), 0, h};
  Point(6 + k) = {0.8 * Cos(k * Pi / 2), 0.8 * Sin(k * Pi / 2), 0, h};
EndFor
For k In {0 : 3}
  Circle(1 + k) = {2 + k, 1, 2 + (k + 1) % 4};
  Circle(5 + k) = {6 + k, 1, 6 + (k + 1) % 4};
  Line(9 + k) = {2 + k, 6 + k};
EndFor
For k In {0 : 3}
  Curve Loop(1 + k) = {9 + k, 5 + k, -(9 + (k + 1) % 4), -(1 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{1 : 8} = Round(1.25 / h) + 1;
Transfinite Curve{9 : 12} = Round(0.45 / h) + 1;
Transfinite Surface{1 : 4};
Recombine Surface{1 : 4};

Point(10) = {-1.5, -2, 0, 1.5 * h};
Point(11) = {3, -2, 0, 1.5 * h};
Point(12) = {3, 2, 0, 1.5 * h};
Point(13) = {-1.5, 2, 0, 1.5 * h};
For k In {0 : 3}
  Line(13 + k) = {10 + k, 10 + (k + 1) % 4};
EndFor
Curve Loop(5) = {13 : 16};
Curve Loop(6) = {5 : 8};
Plane Surface(5) = {5, 6};

Physical Curve("cylinder") = {1 : 4};
Physical Curve("walls") = {13, 15};
Physical Curve("outlet") = {14};
Physical Curve("inlet") = {16};
Physical Surface("gas") = {1 : 5};
