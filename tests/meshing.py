"""Small meshes of any shape, built in parts and written as MSH 2.2, flaws and all."""

import itertools

import numpy as np
from support import DIMENSION

# Gmsh's type, and the cells of one cube by its corners, in which bit a is axis a.
CUTS = {
    "line": (1, [[0, 1]]),
    "tri": (2, [[0, 1, 2], [3, 2, 1]]),
    "quad": (3, [[0, 1, 3, 2]]),
    "tet": (4, [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]]),
    "hex": (5, [[0, 1, 3, 2, 4, 5, 7, 6]]),
    "prism": (6, [[0, 1, 2, 4, 5, 6], [3, 2, 1, 7, 6, 5]]),
}
FACES = {
    1: [[0], [1]],
    2: [[0, 1], [1, 2], [2, 0]],
    3: [[0, 1], [1, 2], [2, 3], [3, 0]],
    4: [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]],
    5: [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
    6: [[0, 1, 2], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
}
FACE_TYPE = {1: 15, 2: 1, 3: 2, 4: 3}


class Mesh:
    def __init__(self):
        self.x, self.cells, self.groups = np.zeros((0, 3)), [], {}

    def block(self, shape, lower=(0, 0, 0), upper=(1, 1, 1), n=(2, 2, 2)):
        """Adds a box with nodes of its own. Entries beyond the shape's dimension are ignored."""
        self.dimension = d = DIMENSION[shape]
        (kind, pattern), n = CUTS[shape], np.array(n[:d])
        index = np.array(list(itertools.product(*map(range, n + 1))))
        strides = np.append(np.cumprod(n[:0:-1] + 1)[::-1], 1)
        offsets = (np.array(pattern)[..., None] >> np.arange(d) & 1) @ strides
        cells = np.flatnonzero((index < n).all(axis=1))[:, None, None] + offsets + len(self.x)
        self.cells += [(kind, cell) for cell in cells.reshape(-1, offsets.shape[1])]
        x = np.array(lower[:d]) + index / n * np.subtract(upper[:d], lower[:d])
        self.x = np.vstack([self.x, np.pad(x, [(0, 0), (0, 3 - d)])])
        return self

    def merge(self):
        """Makes the nodes that coincide one."""
        _, first, number = np.unique(self.x.round(12) + 0.0, axis=0, return_index=True, return_inverse=True)
        self.x, self.cells = self.x[first], [(kind, number.ravel()[cell]) for kind, cell in self.cells]
        return self

    def group(self, name, holds):
        """Puts in a group the faces that only one cell has, and at whose centres holds(x, y, z)."""
        owners = {}
        for kind, cell in self.cells:
            for face in FACES[kind]:
                owners.setdefault(frozenset(cell[face]), []).append(cell[face])
        self.groups[name] = [f[0] for f in owners.values() if len(f) == 1 and holds(*self.x[f[0]].mean(axis=0))]
        return self

    def warp(self, function):
        self.x = np.column_stack(function(*self.x.T))
        return self

    def place(self, scale=1.0, origin=(0, 0, 0), turned=True):
        """Turns the mesh off the axes, scales it and moves it."""
        d, c, s = self.dimension, np.cos(0.7), np.sin(0.7)
        for a in range(d - 1 if turned else 0):
            self.x[:, a : a + 2] = self.x[:, a : a + 2] @ [[c, s], [-s, c]]
        self.x[:, :d] = scale * self.x[:, :d] + origin[:d]
        return self

    def write(self, weir):
        names = [f'{self.dimension - 1} {k + 2} "{name}"' for k, name in enumerate(self.groups)]
        rows = [(kind, 1, cell) for kind, cell in self.cells]
        rows += [(FACE_TYPE[len(f)], k + 2, f) for k, faces in enumerate(self.groups.values()) for f in faces]
        sections = {
            "PhysicalNames": names,
            "Nodes": [f"{i + 1} {x!r} {y!r} {z!r}" for i, (x, y, z) in enumerate(self.x.tolist())],
            "Elements": [
                f"{i + 1} {kind} 2 {group} {group} " + " ".join(map(str, (nodes + 1).tolist()))
                for i, (kind, group, nodes) in enumerate(rows)
            ],
        }
        text = "".join("\n".join([f"${key}", str(len(v)), *v, f"$End{key}\n"]) for key, v in sections.items())
        return weir.script("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + text, "mesh.msh")


def from_geo(weir, text, dimension=2, order=1):
    return weir.gmsh(weir.script(text + "\n", "mesh.geo"), f"-{dimension}", "-order", order)
