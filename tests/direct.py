"""The discrete problem  a p - div(b grad p) = f  at cells, solved directly with SciPy."""

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph, linalg


def blobs(seed, shape, share, width=1.5):
    """Smoothed noise, cut so that `share` of the cells are set."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), width)
    return noise < np.quantile(noise, share)


class Network:
    """`b` is one array, or one for each axis. `held` maps a side's number to its value of p; the other sides are
    insulated, unless their axis is in `periodic`."""

    def __init__(self, b, held, size=None, periodic=(), a=0.0):
        across = list(b) if isinstance(b, (list, tuple)) else [b] * b.ndim
        self.shape = across[0].shape
        spacing = np.divide(size or [1] * len(self.shape), self.shape)
        self.volume, self.held, self.walls = spacing.prod(), held, {}
        number = np.arange(across[0].size).reshape(self.shape)
        self.ground = np.broadcast_to(a, self.shape).astype(float).ravel()
        self.inflow = np.zeros(number.size)
        pairs = []
        for axis, values in enumerate(across):
            low, high = (np.moveaxis(cells, axis, 0)[:None if axis in periodic else -1].ravel()
                         for cells in (number, np.roll(number, -1, axis)))
            with np.errstate(divide="ignore"):
                pairs.append((low, high, 2 / (1 / values.flat[low] + 1 / values.flat[high]) / spacing[axis] ** 2))
            for side in {2 * axis, 2 * axis + 1} & set(held):
                cells = number.take(-(side % 2), axis).ravel()
                self.walls[side] = cells, 2 * values.flat[cells] / spacing[axis] ** 2
                self.ground[cells] += self.walls[side][1]
                self.inflow[cells] += self.walls[side][1] * held[side]
        self.low, self.high, self.links = (np.concatenate(part) for part in zip(*pairs))
        matrix = sparse.coo_matrix((self.links, (self.low, self.high)), (number.size, number.size)).tocsr()
        matrix.eliminate_zeros()
        self.matrix = matrix + matrix.T
        self.parts = csgraph.connected_components(self.matrix)[1]

    def mean_of_parts(self, values):
        floats = np.bincount(self.parts, self.ground) == 0
        return (floats * np.bincount(self.parts, values) / np.bincount(self.parts))[self.parts]

    def residual(self, p, source):
        left = source - self.ground * p
        current = self.links * (p[self.low] - p[self.high])
        np.subtract.at(left, self.low, current)
        np.add.at(left, self.high, current)
        return left

    def solve(self, f=0.0):
        """Refined in extended precision, since the factors lose as many digits as b spans. A pocket loses the mean
        of its source, and has a mean of 0."""
        source = np.broadcast_to(f, self.shape).ravel() + self.inflow
        source = source - self.mean_of_parts(source)
        pins = np.zeros(source.size)
        pins[np.unique(self.parts, return_index=True)[1]] = np.bincount(self.parts, self.ground) == 0
        diagonal = np.asarray(self.matrix.sum(axis=1)).ravel() + self.ground
        factors = linalg.splu((sparse.diags(diagonal + pins * (diagonal + (diagonal == 0))) - self.matrix).tocsc(),
                              permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        self.p = np.zeros(source.size, np.longdouble)
        for _ in range(6):
            self.p += factors.solve(self.residual(self.p, source).astype(float))
        p = self.p.astype(float)
        return (p - self.mean_of_parts(p)).reshape(self.shape)

    def flux(self, side):
        cells, links = self.walls[side]
        return float((links * (self.held[side] - self.p[cells])).sum() * self.volume)


def effective_conductivity(conductivity, axis, spacing=None):
    size = list(np.multiply(conductivity.shape, spacing or 1))
    network = Network(conductivity.astype(float), {2 * axis: 1, 2 * axis + 1: 0}, size)
    network.solve()
    return -network.flux(2 * axis + 1) * size[axis] ** 2 / np.prod(size)
