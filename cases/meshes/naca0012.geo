// A NACA 0012 aerofoil of chord 1 with a sharp trailing edge, in curved quadrangles, to 100 chords away. Those near it
// form a C-grid that is the same above and below. Their number along each block, and across it, goes with n.
// gmsh -2 -order 2 naca0012.geo
DefineConstant[n = 20, far = 100];

// Four blocks a side meet at these places: on the wall or the wake, and on the grid's rim.
x[] = {0, 0.2, 0.75, 1, 1.4};
rim_x[] = {-0.4, 0.1, 0.75, 1.1, 1.6};
rim_y[] = {0, 0.5, 0.5, 0.5, 0.5};
cells[] = {0.7 * n, n, 0.6 * n, 0.5 * n};
growth[] = {7, 1, 0.04, 80};   // a block's last cell over its first, along the wall
spread[] = {12, 12, 12, 70, 3}; // and likewise away from it
layers = 0.7 * n;

Macro WallPoint // at t, on this side
  y = 0.6 * (0.2969 * Sqrt(t) - 0.1260 * t - 0.3516 * t^2 + 0.2843 * t^3 - 0.1036 * t^4);
  p = newp;
  Point(p) = {t, t < 1 ? side * y : 0, 0};
Return

wall[] = {};
rim[] = {};
Point(1) = {rim_x[1], 0, 0};
For half In {0 : 1}
  side = 1 - 2 * half;
  For k In {0 : 4}
    If (half == 0 || (k > 0 && k < 3))
      t = x[k];
      Call WallPoint;
      inner[k] = p;
    EndIf
    If (half == 0 || k > 0)
      outer[k] = newp;
      Point(outer[k]) = {rim_x[k], side * rim_y[k], 0};
      across[k] = newl;
      Line(across[k]) = {inner[k], outer[k]};
      Transfinite Curve{across[k]} = Round(layers) + 1 Using Progression spread[k]^(1 / layers);
    EndIf
  EndFor
  For k In {0 : 3}
    If (k < 3)
      points[] = {inner[k]};
      For i In {1 : 39}
        t = (Sqrt(x[k]) + i / 40 * (Sqrt(x[k + 1]) - Sqrt(x[k])))^2;
        Call WallPoint;
        points[] += p;
      EndFor
      along[k] = newl;
      Spline(along[k]) = {points[], inner[k + 1]};
      wall[] += along[k];
    ElseIf (half == 0)
      along[k] = newl;
      Line(along[k]) = {inner[k], inner[k + 1]};
    EndIf
    edge = newl;
    If (k == 0)
      Circle(edge) = {outer[0], 1, outer[1]};
    Else
      Line(edge) = {outer[k], outer[k + 1]};
    EndIf
    Transfinite Curve{along[k]} = Round(cells[k]) + 1 Using Progression growth[k]^(1 / cells[k]);
    Transfinite Curve{edge} = Round(cells[k]) + 1;
    block = newreg;
    Curve Loop(block) = {along[k], across[k + 1], -edge, -across[k]};
    Plane Surface(block) = {block};
    Transfinite Surface{block};
    rim[] += side * edge;
  EndFor
  rim[] += -side * across[4];
EndFor

Point(1000) = {0.5, 0, 0};
For k In {0 : 3}
  Point(1001 + k) = {0.5 + far * Cos(k * Pi / 2), far * Sin(k * Pi / 2), 0};
EndFor
For k In {0 : 3}
  Circle(1001 + k) = {1001 + k, 1000, 1001 + (k + 1) % 4};
EndFor
Transfinite Curve{1001 : 1004} = 7;
Curve Loop(1001) = {1001 : 1004};
Curve Loop(1002) = {rim[]};
Plane Surface(1001) = {1001, 1002};
Field[1] = MathEval;
Field[1].F = Sprintf("%g * (0.06 + 0.3 * Max(Sqrt((x - 0.6)^2 + y^2) - 0.7, 0))", 20 / n);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.RecombineOptimizeTopology = 0;
Mesh.Algorithm = 5;
Recombine Surface{:};

Physical Curve("aerofoil") = {wall[]};
Physical Curve("far") = {1001 : 1004};
Physical Surface("air") = {Surface{:}};
