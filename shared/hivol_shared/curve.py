"""A least-squares polynomial, for scales that are not straight."""


def fit_curve(xs: list[float], ys: list[float], degree: int) -> list[float]:
    """The coefficients c₀, c₁, ... of y = c₀ + c₁ x + ..., lowest power first.

    It is built from polynomials that are orthogonal over the points, which keeps its digits in
    32-bit floats, where the normal equations lose them.

    >>> [round(c, 9) for c in fit_curve([0.0, 1.0, 2.0, 3.0], [1.0, 4.0, 9.0, 16.0], 2)]
    [1.0, 2.0, 1.0]
    """
    if len(xs) != len(ys) or not 0 <= degree < len(set(xs)):
        raise ValueError("a curve needs more different readings than its degree")
    curve, left = [0.0] * (degree + 1), ys
    for coefficients, values in _orthogonal_basis(xs, degree):
        weight = _dot(left, values) / _dot(values, values)
        curve, left = _add(curve, weight, coefficients), _add(left, -weight, values)
    return curve


def evaluate(curve: list[float], x: float) -> float:
    """The curve's value at x.

    >>> evaluate([1.0, 2.0, 1.0], 4.0)
    25.0
    """
    y = 0.0
    for coefficient in reversed(curve):
        y = y * x + coefficient
    return y


def _orthogonal_basis(xs: list[float], degree: int) -> list[tuple[list[float], list[float]]]:
    """Each polynomial as its coefficients and its values: x times the last, less its overlaps."""
    basis = [([1.0] + [0.0] * degree, [1.0] * len(xs))]
    for _ in range(degree):
        coefficients = [0.0] + basis[-1][0][:-1]
        values = [x * value for x, value in zip(xs, basis[-1][1])]
        for earlier_coefficients, earlier in basis:
            overlap = _dot(values, earlier) / _dot(earlier, earlier)
            coefficients = _add(coefficients, -overlap, earlier_coefficients)
            values = _add(values, -overlap, earlier)
        basis.append((coefficients, values))
    return basis


def _dot(first: list[float], second: list[float]) -> float:
    return sum(a * b for a, b in zip(first, second))


def _add(first: list[float], factor: float, second: list[float]) -> list[float]:
    return [a + factor * b for a, b in zip(first, second)]
