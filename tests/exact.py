"""Stored polynomials in exact rational arithmetic, with no tolerance anywhere."""

import functools
import itertools
from fractions import Fraction
from math import factorial, lcm, prod

import numpy as np
from support import FACTORS


def exponents(shape, degree):
    """Of each Bernstein polynomial: a tuple with one for each barycentric coordinate of each factor in turn."""
    each = [[e for e in itertools.product(range(degree + 1), repeat=d + 1) if sum(e) == degree] for d in FACTORS[shape]]
    return [sum(parts, ()) for parts in itertools.product(*each)]


def edges(shape):
    starts = np.cumsum([0, *(d + 1 for d in FACTORS[shape])])
    return [pair for a, b in zip(starts, starts[1:]) for pair in itertools.combinations(range(a, b), 2)]


def barycentric(shape, x):
    x, coordinates = [(Fraction(value) + 1) / 2 for value in x], []
    for d in FACTORS[shape]:
        coordinates += [1 - sum(x[:d]), *x[:d]]
        x = x[d:]
    return coordinates


def weight(exponent):
    """The multinomial coefficient, but for a factor that all the polynomials of a degree share."""
    return Fraction(1, prod(map(factorial, exponent)))


@functools.cache
def to_bernstein(shape, order, nodes):
    """The inverse of the Bernstein polynomials' values at the nodes, by Gauss-Jordan elimination."""
    scale, count = factorial(order) ** len(FACTORS[shape]), len(nodes)
    rows = [
        [scale * weight(e) * prod(map(pow, barycentric(shape, x), e)) for e in exponents(shape, order)]
        + [Fraction(i == j) for j in range(count)]
        for i, x in enumerate(nodes)
    ]
    for k in range(count):
        pivot = max(range(k, count), key=lambda i: abs(rows[i][k]))
        rows[k], rows[pivot] = rows[pivot], rows[k]
        rows[k] = [value / rows[k][k] for value in rows[k]]
        for i in range(count):
            if i != k and rows[i][k]:
                rows[i] = [a - rows[i][k] * b for a, b in zip(rows[i], rows[k])]
    return [row[count:] for row in rows]


def polynomial(state, shape, values):
    """Bernstein coefficients by exponent, from values at the state's nodes."""
    nodes = tuple(map(tuple, state["cells"][shape]["reference_nodes"].tolist()))
    matrix, values = to_bernstein(shape, int(state["order"]), nodes), [Fraction(float(v)) for v in values]
    coefficients = (sum(a * b for a, b in zip(row, values)) for row in matrix)
    return dict(zip(exponents(shape, int(state["order"])), coefficients))


def times(a, b):
    """The product, times a positive number that depends only on the degrees."""
    product = {}
    for (e, x), (f, y) in itertools.product(a.items(), b.items()):
        g = tuple(i + j for i, j in zip(e, f))
        product[g] = product.get(g, 0) + x * y * weight(e) * weight(f) / weight(g)
    return product


def rows_along(patch, a, b):
    for start in (e for e in patch if e[b] == 0):
        yield [tuple(v + k * ((i == b) - (i == a)) for i, v in enumerate(start)) for k in range(start[a] + 1)]


def halves(patch, rows):
    """Both times a power of two, so that whole numbers stay whole."""
    near, far, longest = {}, {}, max(map(len, rows))
    for row in rows:
        values = [patch[e] << longest for e in row]
        for level in range(len(row)):
            near[row[level]], far[row[-1 - level]] = values[0], values[-1]
            values = [(x + y) >> 1 for x, y in zip(values, values[1:])]
    return near, far


def is_positive(shape, coefficients, strictly):
    """Decides whether a polynomial is positive, or else not negative, all over its cell."""
    unit = lcm(*(c.denominator for c in coefficients.values()))
    stack = [{e: int(c * unit) for e, c in coefficients.items()}]
    corners = [e for e in coefficients if sum(map(bool, e)) == len(FACTORS[shape])]
    rows = [list(rows_along(coefficients, *edge)) for edge in edges(shape)]

    def bend(along):
        return max(abs(patch[a] - 2 * patch[b] + patch[c]) for row in along for a, b, c in zip(row, row[1:], row[2:]))

    for _ in range(100_000):
        if not stack:
            return True
        patch = stack.pop()
        if min(patch[e] for e in corners) < strictly:
            return False
        if min(patch.values()) < strictly:
            stack += sorted(halves(patch, max(rows, key=bend)), key=lambda half: -min(half.values()))
    raise AssertionError("the sign was not decided")
