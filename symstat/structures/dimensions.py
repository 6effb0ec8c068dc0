"""The dimension of each key and of each quantity, by its name. A kind's own entries go before the general ones."""

from sympy import S

from symstat.files.units import Dimension, F, K, L, T

_ONE, _MASS = S.One, F * T**2 / L


def _table(*rows: tuple[Dimension | None, str]) -> dict[str, Dimension | None]:
    """None fits any dimension."""
    return {name: dimension for dimension, names in rows for name in names.split()}


#: A key is looked up as `parent.at.key` in an item that stands at a point, and then as
#: `parent.key`, `type.key` and `key`.
_KEYS = _table(
    (
        L,
        "length height a b h r t tf tw radius inner_radius side thickness width depth rise size offset through",
    ),
    (L, "at x y nodes from to settlement ux uy uz misfit.value"),
    (_ONE, "nu angle half_angle rotation rx ry rz s"),
    (None, "direction up fork"),
    (L**2, "A"),
    (L**4, "Iy Iz J"),
    (F, "GA GAy GAz EA axial_force point.value loads.value"),
    (F * L, "kr krx kry krz moment.value D Dx Dy D1 Dxy"),
    (F * L**2, "EI EIy EIz EIw GJ bimoment.value"),
    (F * L**4, "ECw"),
    (F / L, "k kx ky kz kn kv uniform distributed.value line.value"),
    (F, "torque.value"),
    (F / L**2, "E G foundation stress"),
    (F / L**3, "self_weight.value"),
    (K, "difference temperature.value"),
    (1 / K, "alpha"),
    (_MASS, "masses.value"),
    (_MASS / L, "mass"),
    (_MASS * L, "rotary_inertia warping_inertia"),
    (_MASS / L**3, "density"),
)
_SURFACE = _table((F / L**2, "distributed.value"))
_PLATE = _SURFACE | _table((F / L**3, "foundation"), (F / L**2, "k"), (F, "kr moment.value"))
_KEYS_BY_KIND = {
    "frame": _table((_ONE, "point.at moment.at")),
    "torsion": _table((F * L, "point.value k"), (F, "distributed.value")),
    # A support's spring is per length on a line, and whole on a column.
    "plate": _PLATE | _table((F / L, "supports.at.k"), (F * L, "supports.kr frame.kr")),
    "circular-plate": _PLATE,
    "triangular-plate": _PLATE,
    "folded-plate": _SURFACE,
    "barrel-shell": _SURFACE,
    "equation": _table((None, "domain")),
}
#: Where the entries of a pair differ.
_PAIRS = {("circular-plate", "point.at"): (L, _ONE)}

#: A quantity is looked up by the word of its name that `_word` picks.
_QUANTITIES = _table(
    (L, "w v u ux uy uz gap effective_width centroid shear_centre warping"),
    (
        _ONE,
        "slope slope_x slope_y slope_r rotation twist rx ry rz critical shear_factor principal_angle root",
    ),
    (_ONE, "omega_V omega_W"),
    (1 / L, "twist_rate"),
    (1 / T, "frequency"),
    (L**2, "A As sectorial"),
    (L**4, "Iy Iz Iyz I1 I2 J Iw"),
    (L**6, "Cw"),
    (F, "N V Vw Vy Vz force lateral fx fy fz corner Ncr"),
    (F * L, "M Mw My Mz T Tw Tsv moment moment_x moment_y torque mx my mz"),
    (F * L**2, "B bimoment"),
    (F / L**2, "sigma tau sigma_x sigma_z"),
)
_PER_LENGTH = _table(
    (F, "Mx My Mxy M1 M2 Mr Mt Mrt Mphi Mxphi marcus marcus1924"),
    (F / L, "Qx Qy Vx Vy Qr Qt Vr Nx Nphi Nxphi Qphi"),
)
_QUANTITIES_BY_KIND = {
    **dict.fromkeys(("plate", "circular-plate", "triangular-plate", "barrel-shell"), _PER_LENGTH),
    "folded-plate": _table((F, "m")),
    "equation": None,
    "formula": None,
}
#: These name the quantity before the wall, corner or number.
_FIRST = {
    "sigma",
    "tau",
    "effective_width",
    "warping",
    "sectorial",
    "centroid",
    "shear_centre",
    "corner",
    "root",
}
_FIRST |= {"critical", "frequency", "Ncr", "marcus", "marcus1924"}


def key_dimensions(
    kind: str, parent: str, type_: object, key: str, is_at: bool = False
) -> tuple[Dimension | None, ...] | None:
    """One dimension, or one for each entry of a pair. None if the key holds no number with a dimension."""
    for name in (*[f"{parent}.at.{key}"] * is_at, f"{type_}.{key}", f"{parent}.{key}", key):
        if (kind, name) in _PAIRS:
            return _PAIRS[kind, name]
        for table in (_KEYS_BY_KIND.get(kind, {}), _KEYS):
            if name in table:
                return (table[name],)
    return None


def coordinate_dimension(kind: str, name: str) -> Dimension | None:
    if kind == "equation":
        return None
    return _ONE if name in ("theta", "phi") or (kind, name) == ("frame", "s") else L


def quantity_dimension(kind: str, name: str) -> Dimension | None:
    """None where it depends on a scaling, as a folded plate's modes do."""
    words, own = name.split("."), _QUANTITIES_BY_KIND.get(kind, {})
    if own is None or (words[0] == "mode" and words[2:3] not in (["sigma"], ["omega_V"], ["omega_W"])):
        return None
    if words[0] == "shape":
        inner = quantity_dimension(kind, ".".join(words[2:]))
        return inner and inner / L
    words = words[2:] if words[0] in ("mode", "barrel") else words
    word = words[0] if words[0] in _FIRST else words[-1]
    return _QUANTITIES.get(word) if words[0] == "edge" else own.get(word, _QUANTITIES.get(word))
