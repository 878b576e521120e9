// A quarter of a pipe: curved hexahedra and prisms, with tetrahedra on top of the prisms.
// gmsh -3 -order 2 column.geo
Point(1) = {0, 0, 0, 9};
For k In {0 : 1}
  Point(2 + k) = {1 + k, 0, 0, 9};
  Point(4 + k) = {0, 1 + k, 0, 9};
  Circle(1 + k) = {2 + k, 1, 4 + k};
EndFor
Line(3) = {1, 2};
Line(4) = {2, 3};
Line(5) = {1, 4};
Line(6) = {4, 5};
Curve Loop(1) = {3, 1, -5};
Curve Loop(2) = {4, 2, -6, -1};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Transfinite Curve{1, 2} = 3;
Transfinite Curve{3 : 6} = 2;
Transfinite Surface{2};
Recombine Surface{2};
lower[] = Extrude {0, 0, 1} { Surface{1, 2}; Layers{1}; Recombine; };
Extrude {0, 0, 1} { Surface{lower[0]}; }
Physical Volume("gas") = Volume{:};
