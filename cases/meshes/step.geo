// A wind tunnel with a step, in unstructured triangles.
// gmsh -2 step.geo
DefineConstant[h = 0.06];
x[] = {0, 0.6, 0.6, 3, 3, 0};
y[] = {0, 0, 0.2, 0.2, 1, 1};
For k In {0 : 5}
  Point(1 + k) = {x[k], y[k], 0, h};
EndFor
For k In {0 : 5}
  Line(1 + k) = {1 + k, 1 + (k + 1) % 6};
EndFor
Curve Loop(1) = {1 : 6};
Plane Surface(1) = {1};

Physical Curve("walls") = {1, 2, 3, 5};
Physical Curve("outlet") = {4};
Physical Curve("inlet") = {6};
Physical Surface("gas") = {1};
