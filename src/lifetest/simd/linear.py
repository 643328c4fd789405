"""Linear algebra with one small matrix in each lane. A matrix is a list of its rows."""

from itertools import combinations

from lifetest.simd.memory import Variable, loop
from lifetest.simd.values import Value, intrinsic, where

Vector = list[Value]
Matrix = list[Vector]

# In a matrix with a unit diagonal so small an entry changes nothing, and would turn subnormal.
_NEGLIGIBLE = 1e-20


def dot(first: Vector, second: Vector) -> Value:
    """Return the inner product of two vectors, in each lane."""
    head, *rest = (a * b for a, b in zip(first, second, strict=True))
    return sum(rest, head)


def times(matrix: Matrix, vector: Vector) -> Vector:
    """Return the product of a matrix and a vector, in each lane."""
    return [dot(row, vector) for row in matrix]


def eigen(matrix: Matrix) -> tuple[Vector, Matrix]:
    """Return a symmetric matrix's eigenvalues, and its eigenvectors as columns, by Jacobi's method.

    The entries should be of the order of 1. Each sweep squares what is left off the diagonal.
    """
    size = len(matrix)
    held = [[Variable(entry) for entry in row] for row in matrix]
    vectors = [[Variable(float(i == j)) for j in range(size)] for i in range(size)]
    for _ in loop(size + 2 if size > 2 else 1):
        for p, q in combinations(range(size), 2):
            off, half = held[p][q].value, (held[q][q].value - held[p][p].value) / 2
            root = intrinsic("sqrt", half**2 + off**2)
            tangent = where(abs(off) < _NEGLIGIBLE, 0, off / (half + where(half < 0, -root, root)))
            cosine = 1 / intrinsic("sqrt", 1 + tangent**2)
            sine, others = tangent * cosine, [r for r in range(size) if r not in (p, q)]
            for row in [*vectors, *(held[r] for r in others)]:
                a, b = row[p].value, row[q].value
                row[p].value, row[q].value = cosine * a - sine * b, sine * a + cosine * b
            for r in others:
                held[p][r].value, held[q][r].value = held[r][p].value, held[r][q].value
            held[p][p].value -= tangent * off
            held[q][q].value += tangent * off
            held[p][q].value = held[q][p].value = 0
    return [held[i][i].value for i in range(size)], [[v.value for v in row] for row in vectors]
