"""In t = tan(u/2) sines and cosines are rational, so the ring sees all that sin^2 + cos^2 = 1 cancels."""

from sympy import Add, Dummy, Expr, Mul, cos, cosh, count_ops, sin, sinh

from symstat.calculus.algebra.exact import powers_of, tidy


def rational(value: Expr, u: Expr, kind: int, t: Expr) -> Expr:
    """`kind` is 1 for the circular functions of u, and -1 for the hyperbolic ones."""
    sine, cosine = (sin, cos) if kind > 0 else (sinh, cosh)
    return value.xreplace(
        {sine(u): 2 * t / (1 + kind * t**2), cosine(u): (1 - kind * t**2) / (1 + kind * t**2)}
    )


def cleared(polynomial: Expr, u: Expr, kind: int, t: Expr) -> tuple[Expr, int]:
    """A polynomial of degree n in t times (1 + cos(u))^(n/2), and n. For an odd n it is in half angles, up to a number."""
    parts = powers_of(polynomial, t)
    n, (sine, cosine) = max(parts), (sin, cos) if kind > 0 else (sinh, cosh)
    if n % 2:
        return Add(*(c * sine(u / 2) ** k * cosine(u / 2) ** (n - k) for k, c in parts.items())), n
    low, high = kind * (1 - cosine(u)), 1 + cosine(u)
    return Add(
        *(c * sine(u) ** (k % 2) * low ** (k // 2) * high ** ((n - k) // 2) for k, c in parts.items())
    ), n


def cancelled(value: Expr) -> Expr:
    """A factored quotient without the common factors that its sines and cosines hide, if that is shorter."""
    below = Mul(*(f.base for f in Mul.make_args(value) if f.is_Pow and f.exp.is_negative and f.base.is_Add))
    for u in sorted({f.args[0] for f in below.atoms(sin, cos)}, key=str):
        t = Dummy("t")
        powers = [f.as_base_exp() for f in Mul.make_args(tidy(rational(value, u, 1, t)))]
        if not all(n.is_Integer and base.is_polynomial(t) for base, n in powers if base.has(t)):
            continue
        # A lone t pairs with the tangent's pole, as t = sin/(1 + cos).
        parts = [((sin(u), 2) if base == t else cleared(base, u, 1, t), n) for base, n in powers]
        if all(degree % 2 == 0 for (_, degree), _ in parts) and not sum(
            degree * n for (_, degree), n in parts if degree
        ):
            value = min(value, tidy(Mul(*(part**n for (part, _), n in parts))), key=count_ops)
    return value
