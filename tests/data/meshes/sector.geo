// A sector of a ring, in curved quadrangles and triangles, periodic by rotation.
// gmsh -2 -order 2 sector.geo -o sector_41.msh
// gmsh -2 -order 2 -bin sector.geo -o sector_41_binary.msh
// gmsh -2 -order 2 -format msh40 sector.geo -o sector_40.msh
// gmsh -2 -order 2 -format msh22 sector.geo -o sector_22.msh
// gmsh -2 -order 2 -format msh22 -bin sector.geo -o sector_22_binary.msh
// gmsh -2 -order 2 -part 2 sector.geo -o sector_41_parts.msh
DefineConstant[n = 2, periodic = 1];
Point(1) = {0, 0, 0};
For k In {0 : 2}
  Point(2 + k) = {1 + 0.192 * k, 0, 0};
  Point(5 + k) = {(1 + 0.192 * k) * Cos(Pi / 6), (1 + 0.192 * k) * Sin(Pi / 6), 0};
  Circle(1 + k) = {2 + k, 1, 5 + k};
EndFor
For k In {0 : 1}
  Line(4 + k) = {2 + k, 3 + k};
  Line(6 + k) = {5 + k, 6 + k};
  Curve Loop(1 + k) = {4 + k, 2 + k, -(6 + k), -(1 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{1 : 3} = 2 * n + 1;
Transfinite Curve{4 : 7} = n + 1;
Transfinite Surface{1, 2};
Recombine Surface{1};
If (periodic)
  Periodic Curve{6, 7} = {4, 5} Rotate {{0, 0, 1}, {0, 0, 0}, Pi / 6};
EndIf
Physical Curve("arcs", 7) = {1, 3};
Physical Curve("inlet", 8) = {4, 5};
Physical Curve("outlet", 9) = {6, 7};
Physical Surface("gas") = {1, 2};
