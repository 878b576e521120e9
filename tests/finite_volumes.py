"""References for the shipped cases that have no exact solution, from a solver that shares nothing with Weir.

It is second-order finite volumes on a uniform grid, with minmod slopes, Rusanov's flux and Heun's method. A state is
rho, the velocities and p along its first axis. Bodies are staircases of solid cells.
"""

import numpy as np


def conserve(w, gamma):
    return np.array([w[0], *(w[0] * w[1:-1]), w[-1] / (gamma - 1) + 0.5 * w[0] * (w[1:-1] ** 2).sum(axis=0)])


def primitives(q, gamma):
    return np.array([q[0], *(q[1:-1] / q[0]), (gamma - 1) * (q[-1] - 0.5 * (q[1:-1] ** 2).sum(axis=0) / q[0])])


def flux(w, axis, gamma):
    """With the conserved variables, and the fastest wave."""
    q = conserve(w, gamma)
    f = q * w[1 + axis]
    f[1 + axis] += w[-1]
    f[-1] += w[-1] * w[1 + axis]
    return f, q, np.abs(w[1 + axis]) + np.sqrt(gamma * w[-1] / w[0])


def mirror(w, axis):
    image = w.copy()
    image[1 + axis] *= -1
    return image


def face_fluxes(w, solid, axis, gamma):
    """Along the last axis of arrays that have one ghost cell at each end."""
    steps = np.where(solid[..., 1:] | solid[..., :-1], 0, np.diff(w))
    slope = np.zeros_like(w)
    slope[..., 1:-1] = np.median([steps[..., 1:], steps[..., :-1], 0 * steps[..., 1:]], axis=0)
    left, right = (w + slope / 2)[..., :-1], (w - slope / 2)[..., 1:]
    left, right = (
        np.where(solid[..., :-1], mirror(right, axis), left),
        np.where(solid[..., 1:], mirror(left, axis), right),
    )
    (f, q, s), (g, r, t) = flux(left, axis, gamma), flux(right, axis, gamma)
    return (f + g + np.maximum(s, t) * (q - r)) / 2


def solve(lower, upper, h, stop, initial, solid=None, given=None, gamma=1.4, spherical=False):
    """The density at the start and at `stop`, each as a function of points.

    `initial`, `solid` and `given` are functions of the coordinates, on the grid and on a layer of ghost cells round it.
    A ghost cell takes the state that `given(t, ..)` has there, and its neighbour's where that is NaN.
    """
    axes = [a + h * (np.arange(round((b - a) / h) + 2) - 0.5) for a, b in zip(lower, upper)]
    x = np.meshgrid(*axes, indexing="ij")
    inner = (slice(1, -1),) * len(x)
    is_solid = solid(*x) if solid else np.zeros(x[0].shape, bool)

    def padded(q, t):
        w = np.pad(primitives(q, gamma), [(0, 0)] + [(1, 1)] * len(x), mode="edge")
        outside = given(t, *x) * np.ones_like(w) if given else w.copy()
        outside[(slice(None), *inner)] = np.nan
        return np.where(np.isnan(outside), w, outside)

    def rate(q, t):
        w, change = padded(q, t), 0
        for axis in range(len(x)):
            f = face_fluxes(np.moveaxis(w, 1 + axis, -1), np.moveaxis(is_solid, axis, -1), axis, gamma)
            loss = np.pad(np.diff(f), [(0, 0)] * len(x) + [(1, 1)]) / h
            change -= np.moveaxis(loss, -1, 1 + axis)
        if spherical:
            change -= 2 * w[1] / x[0] * (conserve(w, gamma) + np.array([0 * w[0], 0 * w[0], w[-1]]))
        return np.where(is_solid, 0, change)[(slice(None), *inner)]

    start = q = conserve(initial(*(c[inner] for c in x)) * np.ones_like(x[0][inner]), gamma)
    t = 0
    while t < stop:
        fastest = sum(flux(padded(q, t), axis, gamma)[2].max() for axis in range(len(x)))
        dt = min(0.6 * h / fastest, stop - t)
        first = q + dt * rate(q, t)
        q, t = (q + first + dt * rate(first, t + dt)) / 2, t + dt

    def density(state):
        def at(points):
            if spherical:
                points = np.linalg.norm(points, axis=-1, keepdims=True)
            index = np.clip(((points - lower) / h).astype(int), 0, np.array(state[0].shape) - 1)
            return state[0][tuple(np.moveaxis(index, -1, 0))]

        return at

    return density(start), density(q)


def choose(condition, a, b):
    return np.array([np.where(condition, one, other) for one, other in zip(a, b)])


FREE, STREAM = [np.nan] * 4, [1.4, 3, 0, 1]


def shu_osher(stop):
    behind = [3.857143, 2.629369, 10.333333]
    return solve([-5], [5], 0.004, stop, lambda x: choose(x < -4, behind, [1 + 0.2 * np.sin(5 * x), 0, 1]))


def woodward_colella(stop):
    def initial(x):
        return np.array([1 + 0 * x, 0 * x, np.select([x < 0.1, x > 0.9], [1000, 100], 0.01)])

    return solve([0], [1], 0.001, stop, initial, lambda x: (x < 0) | (x > 1))


def blast(stop):
    def initial(r):
        return choose(r < 0.3, [1, 0, 10], [1, 0, 1e-4])

    return solve([0], [0.8], 0.001, stop, initial, lambda r: r < 0, spherical=True)


def double_mach(stop):
    ahead, behind = [1.4, 0, 0, 1], [8, 8.25 * np.sqrt(3) / 2, -8.25 / 2, 116.5]

    def incident(t, x, y):
        return choose(x < 1 / 6 + (y + 20 * t) / np.sqrt(3), behind, ahead)

    return solve(
        [0, 0], [3.5, 1], 1 / 48, stop, lambda x, y: incident(0, x, y), lambda x, y: (y < 0) & (x > 1 / 6), incident
    )


def jet(stop):
    ambient = [0.5, 0, 0, 0.4127]

    def inlet(_, x, y):
        return choose(x < 0, choose(abs(y) < 0.05, [5, 800, 0, 0.4127], ambient), FREE)

    return solve(
        [0, -0.25], [1, 0.25], 0.01, stop, lambda x, y: choose(x > 0, ambient, ambient), given=inlet, gamma=5 / 3
    )


def in_stream(lower, upper, h, stop, solid):
    return solve(lower, upper, h, stop, lambda x, y: choose(x > -9, STREAM, STREAM), solid)


def cylinder(stop):
    return in_stream([-0.9, -0.9], [1.3, 0.9], 0.01, stop, lambda x, y: x * x + y * y < 0.25)


def step(stop):
    return in_stream([0.3, 0], [1.3, 0.6], 0.008, stop, lambda x, y: (y < 0) | ((x > 0.6) & (y < 0.2)))


def corner(stop):
    mach = 5.09
    compression = 2.4 * mach**2 / (0.4 * mach**2 + 2)
    behind = [1.4 * compression, mach * (1 - 1 / compression), 0, (2.8 * mach**2 - 0.4) / 2.4]

    def initial(x, y):
        return choose((x < 0.5) & (y > 6), behind, [1.4, 0, 0, 1])

    return solve([0, 5], [2, 7.5], 0.02, stop, initial, lambda x, y: (x < 1) & (y < 6))
