"""Sparse vectors. With scipy's, a bundle spends longer on them than on the dynamic programmes."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mirp_linopy.kernels.compiling import compile_kernel

# Unsigned, so that a kernel need not look out for negative indices.
PLACE = np.uint32


class Vectors(NamedTuple):
    """Laid end to end, as the rows of a CSR matrix. There may be room after the last."""

    starts: np.ndarray
    places: np.ndarray
    amounts: np.ndarray

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Vectors":
        return cls(matrix.indptr.astype(PLACE), matrix.indices.astype(PLACE), matrix.data)

    @classmethod
    def empty(cls, count: int, room: int) -> "Vectors":
        return cls(np.zeros(count + 1, PLACE), np.empty(room, PLACE), np.empty(room))

    def matrix(self, width: int) -> sparse.csr_array:
        used = slice(self.starts[-1])
        entries = self.amounts[used], self.places[used], self.starts
        return sparse.csr_array(entries, (len(self.starts) - 1, width))

    def dot(self, dense: np.ndarray) -> np.ndarray:
        products = np.empty(len(self.starts) - 1)
        kernels().dot(self, dense, products)
        return products

    def at(self, chosen: np.ndarray) -> "Vectors":
        """A copy with no room to spare, which may therefore be shared."""
        taken = Vectors.empty(len(chosen), self._entries(chosen))
        kernels().take(self, chosen, taken)
        return taken

    def times(self, matrix: "Vectors", width: int) -> "Vectors":
        room = matrix._entries(self.places[: self.starts[-1]])
        product = Vectors.empty(len(self.starts) - 1, room)
        kernels().multiply(self, matrix, product, np.full(width, -1))
        return product

    def followed_by(self, others: "Vectors") -> "Vectors":
        """The result takes over the room of these."""
        used, added = int(self.starts[-1]), int(others.starts[-1])
        places, amounts, end = self.places, self.amounts, used + added
        if end > len(places):
            _, places, amounts = Vectors.empty(0, 2 * end)
            places[:used], amounts[:used] = self.places[:used], self.amounts[:used]
        places[used:end], amounts[used:end] = others.places[:added], others.amounts[:added]
        return Vectors(np.concatenate([self.starts, used + others.starts[1:]]), places, amounts)

    def _entries(self, chosen: np.ndarray) -> int:
        return int((self.starts[chosen + 1] - self.starts[chosen]).sum())


class Kernels(NamedTuple):
    dot: Callable[..., None]
    take: Callable[..., None]
    multiply: Callable[..., None]


@cache
def kernels() -> Kernels:
    some, whole, real = Vectors.empty(0, 0), np.zeros(1, np.int64), np.zeros(1)
    return Kernels(
        compile_kernel(dot, some, real, real),
        compile_kernel(take, some, whole, some),
        compile_kernel(multiply, some, some, some, whole),
    )


def dot(vectors: Vectors, dense: np.ndarray, products: np.ndarray) -> None:
    for vector in range(len(products)):
        product = 0.0
        for at in range(vectors.starts[vector], vectors.starts[vector + 1]):
            product += vectors.amounts[at] * dense[vectors.places[at]]
        products[vector] = product


def take(vectors: Vectors, chosen: np.ndarray, taken: Vectors) -> None:
    end = 0
    for number, vector in enumerate(chosen):
        for at in range(vectors.starts[vector], vectors.starts[vector + 1]):
            taken.places[end], taken.amounts[end] = vectors.places[at], vectors.amounts[at]
            end += 1
        taken.starts[number + 1] = end


def multiply(vectors: Vectors, matrix: Vectors, product: Vectors, latest: np.ndarray) -> None:
    """`latest` tells for each place where `product` last got an entry for it, or -1."""
    end = 0
    for vector in range(len(vectors.starts) - 1):
        first = end
        for at in range(vectors.starts[vector], vectors.starts[vector + 1]):
            row = vectors.places[at]
            for entry in range(matrix.starts[row], matrix.starts[row + 1]):
                place = matrix.places[entry]
                if latest[place] < first:
                    latest[place], product.places[end], product.amounts[end] = end, place, 0.0
                    end += 1
                product.amounts[latest[place]] += vectors.amounts[at] * matrix.amounts[entry]
        product.starts[vector + 1] = end
