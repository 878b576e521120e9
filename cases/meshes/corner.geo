// A channel that opens out at a right-angled corner, in unstructured quadrangles.
// gmsh -2 corner.geo
DefineConstant[h = 0.33];
x[] = {0, 1, 1, 13, 13, 0};
y[] = {6, 6, 0, 0, 11, 11};
For k In {0 : 5}
  Point(1 + k) = {x[k], y[k], 0, h};
EndFor
For k In {0 : 5}
  Line(1 + k) = {1 + k, 1 + (k + 1) % 6};
EndFor
Curve Loop(1) = {1 : 6};
Plane Surface(1) = {1};
Recombine Surface{1};

Physical Curve("walls") = {1, 2, 5};
Physical Curve("outlet") = {3, 4};
Physical Curve("inlet") = {6};
Physical Surface("gas") = {1};
