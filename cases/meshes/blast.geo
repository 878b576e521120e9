// A cube with walls, in hexahedra or unstructured tetrahedra.
// gmsh -3 -setnumber hexes 1 blast.geo -o blast_hex.msh
// gmsh -3 -setnumber hexes 0 blast.geo -o blast_tet.msh
DefineConstant[hexes = 1, n = 10];
Point(1) = {-1, -1, -1, 3 / n};
If (hexes)
  Extrude {2, 0, 0} { Point{1}; Layers{n}; }
  Extrude {0, 2, 0} { Curve{1}; Layers{n}; Recombine; }
  Extrude {0, 0, 2} { Surface{5}; Layers{n}; Recombine; }
Else
  Extrude {2, 0, 0} { Point{1}; }
  Extrude {0, 2, 0} { Curve{1}; }
  Extrude {0, 0, 2} { Surface{5}; }
EndIf
Physical Surface("walls") = Surface{:};
Physical Volume("gas") = Volume{:};
