// A quarter of the ring between two arcs, in curved quadrangles or triangles.
// gmsh -2 -order 3 arcs.geo
DefineConstant[n = 3, quads = 1];
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1.384, 0, 0};
Point(4) = {0, 1.384, 0};
Point(5) = {0, 1, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1 : 4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = n + 1;
Transfinite Curve{2, 4} = 4 * n + 1;
Transfinite Surface{1};
If (quads)
  Recombine Surface{1};
EndIf

Physical Curve("inlet") = {1};
Physical Curve("arcs") = {2, 4};
Physical Curve("outlet") = {3};
Physical Surface("gas") = {1};
