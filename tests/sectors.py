"""A quarter of a ring, between radii 1 and 2, in curved cells of any shape. In 3D it is extruded to z = 1."""

import numpy as np
from meshing import from_geo
from support import DIMENSION

GEO = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1 : 4}; Plane Surface(1) = {1};
Transfinite Curve{1, 3} = n + 1; Transfinite Curve{2, 4} = 2 * n + 1; Transfinite Surface{1};
"""
FLAT = 'Physical Curve("inner") = {4}; Physical Curve("rest") = {1 : 3}; Physical Surface("gas") = {1};'
SOLID = """
e[] = Extrude {0, 0, 1} { Surface{1}; Layers{n}; %s };
Physical Surface("inner") = {e[5]}; Physical Surface("rest") = {1, e[0], e[2], e[3], e[4]};
Physical Volume("gas") = {e[1]};
"""


def sector(weir, shape, n, order):
    """Its groups are "inner" and "rest"."""
    text = f"n = {n};" + GEO + "Recombine Surface{1};" * (shape in ("quad", "hex"))
    text += FLAT if DIMENSION[shape] == 2 else SOLID % ("Recombine;" * (shape != "tet"))
    return from_geo(weir, text, DIMENSION[shape], order)


def gauss(dimension, on_inner=False):
    """Points (x, y, z) and weights that integrate over the sector, or over its inner wall."""
    s, w = np.polynomial.legendre.leggauss(24)
    unit, single = ((s + 1) / 2, w / 2), (np.zeros(1), np.ones(1))
    (r, wr), (a, wa), (z, wz) = single if on_inner else unit, unit, unit if dimension == 3 else single
    r, a, z = (grid.ravel() for grid in np.meshgrid(1 + r, np.pi / 2 * a, z, indexing="ij"))
    return (r * np.cos(a), r * np.sin(a), z), np.einsum("i,j,k->ijk", wr, wa, wz).ravel() * r * np.pi / 2
