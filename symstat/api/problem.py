"""A described structure, from a file or from Python."""

import os
from typing import Any, Unpack

from symstat import keys as typed
from symstat.api.description import describe, describe_text
from symstat.api.problem_base import Problem as Problem
from symstat.files.text import read_problem


class Beam(Problem, kind="beam"):
    """A straight beam: statics, buckling, vibration or element matrices.

    length        x runs from 0 to this
    EI, GA, EIw   stiffness in bending, shear and warping; or section, E, G or nu, and density
    theory        "bernoulli" (default), "timoshenko" or "warping"
    analysis      "static" (default), "buckling", "vibration", "element" or "spatial"
    supports      {type, at, name}: "pinned", "clamped", "guided", "spring" or "free"; springs k and kr; settlement
    loads         {type, value}: "distributed" over a range x, "point" or "moment" at a place; "temperature"
    hinges        positions, or {at, kr}
    segments      {x: [from, to]} with the properties that hold there
    moving        wheels: {at, loads: [{value, offset}]}
    foundation, axial_force, mass, rotary_inertia, warping_inertia, masses

    w and loads point down. Rotations and moment loads are clockwise, M is positive when sagging, and
    V = dM/dx. Reactions are upward and counter-clockwise. Tension is positive.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> clamp, tip = {"type": "clamped", "at": 0}, {"type": "point", "value": "P", "at": "L"}
    >>> Beam(length="L", EI="EI", supports=[clamp], loads=[tip]).solve().formula("w", x="L")
    L**3*P/(3*EI)
    """

    def __init__(self, /, **keys: Unpack[typed.BeamKeys]) -> None:
        super().__init__(**keys)


class Plate(Problem, kind="plate"):
    """A rectangular plate or slab over 0 <= x <= a, 0 <= y <= b.

    a, b          the sides
    D, nu         rigidity and Poisson's ratio; or E and thickness; or orthotropic: {Dx, Dy, D1, Dxy}
    edges         {x0, xa, y0, yb}: "pinned" (default), "clamped", "guided", "free", or {type, k, kr, EI, GJ}
    loads         {type, value}: "distributed", "point" at [x, y], "line", "moment" on an edge; "temperature"
    supports      columns {type, at, size}, and walls or beams along one x or y
    foundation    Winkler modulus
    method        "navier", or {type: "web", divisions} for Marcus's elastic web
    frame         {kr}: the columns' stiffness in the substitute frame

    w and loads point down, and moments are positive when they stretch the underside. Reactions are upward.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> plate = Plate(a=1, b=1, D=1, nu=0.3, loads=[{"type": "distributed", "value": 1}])
    >>> round(float(plate.solve().reference("w", x=0.5, y=0.5, digits=8)), 8)
    0.00406235
    """

    def __init__(self, /, **keys: Unpack[typed.PlateKeys]) -> None:
        super().__init__(**keys)


class Section(Problem, kind="section"):
    """A cross-section, with its constants for bending, shear and torsion.

    shape         "rectangle" (b, h); "T", "I", "channel" or "box" (b, h, tf, tw); "ring" (r, t); "thin_walled"
    walls         for "thin_walled": {from, to, t, name}

    Points are [y, z] with z down. Dimensions are between centre lines.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> Section(shape="rectangle", b="b", h="h").solve()["Iy"]
    b*h**3/12
    """

    def __init__(self, /, **keys: Unpack[typed.SectionKeys]) -> None:
        super().__init__(**keys)


class Torsion(Problem, kind="torsion"):
    """A member in warping torsion.

    length        x runs from 0 to this
    GJ, ECw       St Venant's and the warping stiffness; or section, E, and G or nu
    supports      {type, at, name}: "pinned" (a fork), "clamped", "guided", "spring" with k, or "free"
    loads         {type, value}: a "distributed" or "point" torque, or a "bimoment"
    segments      {x: [from, to]} with the properties that hold there

    Twist and torques are right-handed about +x, and B = -ECw phi''. Reactions count against positive loads.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> clamp, torque = {"type": "clamped", "at": 0}, {"type": "point", "value": "T0", "at": "L"}
    >>> Torsion(length="L", GJ="GJ", ECw="ECw", supports=[clamp], loads=[torque]).solve()["reaction.1.torque"]
    T0
    """

    def __init__(self, /, **keys: Unpack[typed.TorsionKeys]) -> None:
        super().__init__(**keys)


class Wall(Problem, kind="wall"):
    """A deep beam in plane stress.

    length, height, thickness, E, nu
    loads         {type, value, edge}: "distributed" or "point", on the "top" (default) or the "bottom"
    method        "polynomial" takes ends, each "pinned", "clamped" or "free", and the kind of clamp

    x runs from 0 to the length, z down from -height/2 to height/2. Loads and w point down. Tension is positive.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> load = {"type": "distributed", "value": "q"}
    >>> wall = Wall(length="L", height="h", thickness="t", E="E", nu=0, loads=[load], method="polynomial")
    >>> wall.solve().formula("sigma_z", z="-h/2")
    -q/t
    """

    def __init__(self, /, **keys: Unpack[typed.WallKeys]) -> None:
        super().__init__(**keys)


class Equation(Problem, kind="equation"):
    """A linear boundary-value problem in x, with constant coefficients.

    domain        [from, to]
    equation      text with one "=", in one unknown function; a prime is d/dx
    conditions    as many as the order, each on derivatives at the ends
    quantities    {name: expression}; the unknown is always one

    `help(symstat.Problem)` has the keys that all kinds share.

    >>> cable = Equation(domain=[0, "L"], equation="H*v''(x) = -q", conditions=["v(0) = 0", "v(L) = 0"])
    >>> cable.solve().formula("v", x="L/2")
    L**2*q/(8*H)
    """

    def __init__(self, /, **keys: Unpack[typed.EquationKeys]) -> None:
        super().__init__(**keys)


class Frame(Problem, kind="frame"):
    """A frame, arch, truss or grillage, in the plane or in space.

    nodes         {name: [X, Y]} or {name: [X, Y, Z]}
    members       {nodes, name, type}: "straight" (default), "bar", "circle" or "parabola", with their stiffnesses
    EI, EA, GA    for members that give none; in space also EIy, EIz, GAy, GAz and GJ
    supports      {type, node}: "clamped", "pinned", "roller", "guided" or "spring"
    loads         {type, value, direction} on a node or a member: "point", "moment", "distributed", "torque",
                  "temperature" or "misfit"
    hinges        the nodes that pass no moment
    analysis      "static" (default), "buckling", or "vibration" with mass and masses
    moving        wheels: {path, at, loads: [{value, offset}]}

    X points right and Y up, or in space Z; loads point down by default. Moments are counter-clockwise. Along a
    member s runs from 0 to 1; N is tension, and M stretches the right-hand side. Reactions act on the structure.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> Frame(
    ...     nodes={"A": [0, 0], "B": [0, "h"]},
    ...     members=[{"nodes": ["A", "B"], "EI": "EI"}],
    ...     supports=[{"type": "clamped", "node": "A"}],
    ...     loads=[{"type": "point", "node": "B", "value": "W", "direction": [1, 0]}],
    ... ).solve()["reaction.A.moment"]
    W*h
    """

    def __init__(self, /, **keys: Unpack[typed.FrameKeys]) -> None:
        super().__init__(**keys)


class CircularPlate(Problem, kind="circular-plate"):
    """A circular or annular plate, in the polar coordinates r and theta.

    radius, inner_radius
    D, nu         rigidity and Poisson's ratio; or E and thickness
    edges         {outer, inner}: "pinned", "clamped", "guided", "free", or {type, k, kr}
    supports      rings: {type, at, name}
    loads         {type, value}: "distributed", "line" on a ring r, "point" at [r, theta], "moment"; "temperature"
    method        {type: "web", divisions: [rings, spokes]} for Marcus's elastic web

    w and loads point down, and moments are positive when they stretch the underside. Reactions are upward.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> load = {"type": "distributed", "value": "q"}
    >>> CircularPlate(radius="a", D="D", nu=0, edges={"outer": "clamped"}, loads=[load]).solve().formula("w", r=0)
    a**4*q/(64*D)
    """

    def __init__(self, /, **keys: Unpack[typed.CircularPlateKeys]) -> None:
        super().__init__(**keys)


class TriangularPlate(Problem, kind="triangular-plate"):
    """An equilateral plate with pinned edges.

    side          the corners are (0, 0), (side, 0) and (side/2, side*sqrt(3)/2)
    D, nu         rigidity and Poisson's ratio; or E and thickness
    loads         {type, value}: "distributed", "point" at [x, y], "moment" on all edges; "temperature"
    method        {type: "web", divisions} for Marcus's elastic web

    w and loads point down, and moments are positive when they stretch the underside.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> plate = TriangularPlate(side="a", D="D", nu=0, loads=[{"type": "distributed", "value": "q"}])
    >>> plate.solve().formula("w", x="a/2", y="a*sqrt(3)/6")
    a**4*q/(1728*D)
    """

    def __init__(self, /, **keys: Unpack[typed.TriangularPlateKeys]) -> None:
        super().__init__(**keys)


class FoldedPlate(Problem, kind="folded-plate"):
    """A prismatic member of flat plates, whose section may change its shape.

    length, E, nu, G
    plates        {width, angle, thickness} in a chain; or nodes [y, z] with thickness
    joints        "rigid" (default) or "hinged"
    supports      {type, at}: "pinned", "clamped", "guided", "diaphragm" or "free"
    loads         {type, value}: "self_weight", "distributed" on plates, "line" or "point" on a node
    theory        "modes" (default), or "strips" with divisions, harmonics and, for buckling, stress

    x runs along the member; in the section y points to the right and z up. Plates and nodes count from 1.
    Tension is positive.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> nodes, ends = [[1, 0], [0, 0], [0, 2], [1, 2]], [{"type": "pinned", "at": at} for at in (0, 20)]
    >>> channel = FoldedPlate(length=20, E=1000, nodes=nodes, thickness=0.1, supports=ends)
    >>> "node.1.sigma" in channel.solve()
    True
    """

    def __init__(self, /, **keys: Unpack[typed.FoldedPlateKeys]) -> None:
        super().__init__(**keys)


class BarrelShell(Problem, kind="barrel-shell"):
    """A roof of circular cylindrical barrels between two diaphragms.

    radius, length, thickness, half_angle, E, nu
    theory        "flugge" (default), "donnell", "finsterwalder" or "membrane"
    barrels       their number, or {radius, thickness, half_angle} for each
    edges         one more than the barrels: "free" (default), "pinned", "clamped", "symmetric", or {type, fix, beam}
    loads         {type, value}: "self_weight", "distributed", or "line" on an edge
    harmonics     the only terms to add, as in a hand calculation

    x runs along the span, y to the right and z up; phi is 0 at the crown. w points outward. Forces are positive
    in tension, and moments when they pull the inner face.
    `help(symstat.Problem)` has the keys that all kinds share.

    >>> load = {"type": "distributed", "value": 90}
    >>> roof = BarrelShell(radius=25, length=50, thickness=0.25, half_angle=0.7, E=4e8, theory="membrane", loads=[load])
    >>> round(float(roof.solve().reference("Nphi", x=25, phi=0, digits=8)))
    -2250
    """

    def __init__(self, /, **keys: Unpack[typed.BarrelShellKeys]) -> None:
        super().__init__(**keys)


class Formula(Problem, kind="formula"):
    """Any expressions, with reference values and a verified evaluator.

    quantities    {name: expression}; each may use those before it

    `help(symstat.Problem)` has the keys that all kinds share.

    >>> Formula(quantities={"I": "b*h^3/12", "W": "I/(h/2)"}).solve()["W"]
    b*h**2/6
    """

    def __init__(self, /, **keys: Unpack[typed.FormulaKeys]) -> None:
        super().__init__(**keys)


def from_keys(keys: dict[str, Any]) -> Problem:
    return Problem._of(describe(keys))


def loads(text: str) -> Problem:
    """The problem in a TOML text."""
    return Problem._of(describe_text(text))


def load(path: str | os.PathLike[str]) -> Problem:
    """The problem in a TOML file."""
    return loads(read_problem(path))
