"""The types of each kind's arguments and of their items. tests/api/test_keys.py writes this file."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Required, SupportsFloat, TypedDict

#: A number of any kind, a SymPy expression, or an expression as text.
Number = SupportsFloat | str


class Units(TypedDict, total=False):
    force: Required[str]
    length: Required[str]


BeamWall = TypedDict("BeamWall", {"from": Required[Sequence[Number]], "to": Required[Sequence[Number]], "t": Required[Number], "name": str}, total=False)


class BeamSection(TypedDict, total=False):
    shape: Required[Literal["rectangle", "T", "I", "channel", "box", "ring", "thin_walled"]]
    b: Number
    h: Number
    tf: Number
    tw: Number
    r: Number
    t: Number
    walls: Sequence[BeamWall]


class BeamSupport(TypedDict, total=False):
    type: Required[Literal["pinned", "clamped", "guided", "spring", "free", "fixed", "roller"]]
    at: Required[Number]
    name: str
    k: Number
    kr: Number
    settlement: Number
    rotation: Number
    warping: Literal["restrained", "free"]
    case: str


class BeamHinge(TypedDict, total=False):
    at: Required[Number]
    kr: Number


class BeamSegment(TypedDict, total=False):
    EI: Number
    GA: Number
    EIw: Number
    foundation: Number
    axial_force: Number
    mass: Number
    rotary_inertia: Number
    warping_inertia: Number
    section: BeamSection
    E: Number
    G: Number
    nu: Number
    density: Number
    x: Required[Sequence[Number]]


class BeamMass(TypedDict, total=False):
    value: Required[Number]
    at: Required[Number]


class BeamDistributed(TypedDict, total=False):
    direction: Sequence[Number]
    through: Sequence[Number]
    type: Required[Literal["distributed"]]
    value: Required[Number]
    x: Sequence[Number]
    case: str
    pattern: bool


class BeamPoint(TypedDict, total=False):
    direction: Sequence[Number]
    through: Sequence[Number]
    type: Required[Literal["point", "moment"]]
    value: Required[Number]
    at: Required[Number]
    case: str
    pattern: bool


class BeamTemperature(TypedDict, total=False):
    type: Required[Literal["temperature"]]
    difference: Required[Number]
    alpha: Required[Number]
    depth: Required[Number]
    x: Sequence[Number]
    case: str
    pattern: bool


class BeamWheel(TypedDict, total=False):
    value: Required[Number]
    offset: Number


class BeamTrain(TypedDict, total=False):
    at: Number
    loads: Sequence[BeamWheel]
    uniform: Number
    case: str


class PlateEdge(TypedDict, total=False):
    type: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"]
    k: Number
    kr: Number
    EI: Number
    GJ: Number


class PlateEdges(TypedDict, total=False):
    x0: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"] | PlateEdge
    xa: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"] | PlateEdge
    y0: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"] | PlateEdge
    yb: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"] | PlateEdge


class PlateDistributed(TypedDict, total=False):
    type: Required[Literal["distributed"]]
    value: Required[Number]
    x: Sequence[Number]
    y: Sequence[Number]
    case: str
    pattern: bool


class PlatePoint(TypedDict, total=False):
    type: Required[Literal["point"]]
    value: Required[Number]
    at: Required[Sequence[Number]]
    case: str
    pattern: bool


class PlateLineLoad(TypedDict, total=False):
    type: Required[Literal["line"]]
    value: Required[Number]
    x: Sequence[Number] | Number
    y: Sequence[Number] | Number
    case: str
    pattern: bool


class PlateMoment(TypedDict, total=False):
    type: Required[Literal["moment"]]
    edge: Required[Literal["x0", "xa", "y0", "yb"]]
    value: Required[Number]
    x: Sequence[Number]
    y: Sequence[Number]
    case: str
    pattern: bool


class PlateTemperature(TypedDict, total=False):
    type: Required[Literal["temperature"]]
    difference: Required[Number]
    alpha: Required[Number]
    case: str
    pattern: bool


class PlateMethod(TypedDict, total=False):
    type: Required[Literal["navier", "web"]]
    divisions: Sequence[int | str]


class PlateOrthotropic(TypedDict, total=False):
    Dx: Required[Number]
    Dy: Required[Number]
    D1: Required[Number]
    Dxy: Required[Number]


class PlateSupport(TypedDict, total=False):
    type: Required[Literal["pinned", "spring", "beam", "roller"]]
    name: str
    at: Sequence[Number]
    x: Number
    y: Number
    size: Sequence[Number]
    k: Number
    EI: Number
    kr: Sequence[Number] | Number
    rigid: bool
    case: str


class PlateSubstituteFrame(TypedDict, total=False):
    kr: Number


SectionWall = TypedDict("SectionWall", {"from": Required[Sequence[Number]], "to": Required[Sequence[Number]], "t": Required[Number], "name": str}, total=False)


TorsionWall = TypedDict("TorsionWall", {"from": Required[Sequence[Number]], "to": Required[Sequence[Number]], "t": Required[Number], "name": str}, total=False)


class TorsionSection(TypedDict, total=False):
    shape: Required[Literal["rectangle", "T", "I", "channel", "box", "ring", "thin_walled"]]
    b: Number
    h: Number
    tf: Number
    tw: Number
    r: Number
    t: Number
    walls: Sequence[TorsionWall]


class TorsionSupport(TypedDict, total=False):
    type: Required[Literal["pinned", "clamped", "guided", "spring", "free", "fixed", "roller"]]
    at: Required[Number]
    name: str
    k: Number
    case: str


class TorsionSegment(TypedDict, total=False):
    GJ: Number
    ECw: Number
    section: TorsionSection
    E: Number
    G: Number
    nu: Number
    x: Required[Sequence[Number]]


class TorsionDistributed(TypedDict, total=False):
    type: Required[Literal["distributed"]]
    value: Required[Number]
    x: Sequence[Number]
    case: str
    pattern: bool


class TorsionConcentrated(TypedDict, total=False):
    type: Required[Literal["point", "bimoment"]]
    value: Required[Number]
    at: Required[Number]
    case: str
    pattern: bool


class WallDistributed(TypedDict, total=False):
    type: Required[Literal["distributed"]]
    value: Required[Number]
    x: Sequence[Number]
    edge: Literal["top", "bottom"]
    case: str
    pattern: bool


class WallPoint(TypedDict, total=False):
    type: Required[Literal["point"]]
    value: Required[Number]
    at: Required[Number]
    edge: Literal["top", "bottom"]
    case: str
    pattern: bool


class FrameJoint(TypedDict, total=False):
    kr: Number
    kn: Number
    kv: Number


class FrameMember(TypedDict, total=False):
    EI: Number
    EA: Number
    GA: Number
    EIy: Number
    EIz: Number
    GAy: Number
    GAz: Number
    GJ: Number
    mass: Number
    nodes: Required[Sequence[str]]
    name: str
    type: Literal["straight", "bar", "circle", "parabola"]
    angle: Number
    rise: Number
    hinges: Sequence[str]
    up: Sequence[Number]
    releases: Mapping[str, Sequence[Literal["T", "My", "Mz"]]]
    joints: Mapping[str, FrameJoint]
    only: Literal["tension", "compression"]


class FrameSupport(TypedDict, total=False):
    type: Required[Literal["clamped", "pinned", "roller", "guided", "spring", "fixed"]]
    node: Required[str]
    direction: Sequence[Number]
    kx: Number
    ky: Number
    kz: Number
    kr: Number
    ux: Number
    uy: Number
    uz: Number
    rotation: Number
    holds: Sequence[Literal["ux", "uy", "uz", "rx", "ry", "rz", "rotation"]]
    fork: Sequence[Number]
    krx: Number
    kry: Number
    krz: Number
    rx: Number
    ry: Number
    rz: Number
    only: Literal["tension", "compression"]
    case: str


class FramePoint(TypedDict, total=False):
    value: Required[Number]
    node: str | int | Sequence[str | int]
    member: str | int | Sequence[str | int]
    at: Number
    type: Required[Literal["point"]]
    direction: Sequence[Number] | str
    case: str
    pattern: bool


class FrameMoment(TypedDict, total=False):
    value: Required[Number]
    node: str | int | Sequence[str | int]
    member: str | int | Sequence[str | int]
    at: Number
    type: Required[Literal["moment"]]
    direction: Sequence[Number] | str
    case: str
    pattern: bool


class FrameDistributed(TypedDict, total=False):
    type: Required[Literal["distributed"]]
    member: Required[str | int | Sequence[str | int]]
    value: Required[Number]
    direction: Sequence[Number] | str
    projected: bool
    s: Sequence[Number]
    case: str
    pattern: bool


class FrameTorque(TypedDict, total=False):
    type: Required[Literal["torque"]]
    member: Required[str | int | Sequence[str | int]]
    value: Required[Number]
    s: Sequence[Number]
    case: str
    pattern: bool


class FrameTemperature(TypedDict, total=False):
    type: Required[Literal["temperature"]]
    member: Required[str | int | Sequence[str | int]]
    alpha: Required[Number]
    value: Number
    difference: Number
    depth: Number
    across: Literal["y", "z"]
    s: Sequence[Number]
    case: str
    pattern: bool


class FrameMisfit(TypedDict, total=False):
    type: Required[Literal["misfit"]]
    member: Required[str | int | Sequence[str | int]]
    value: Required[Number]
    case: str
    pattern: bool


class FrameMass(TypedDict, total=False):
    value: Required[Number]
    node: Required[str | int | Sequence[str | int]]


class FrameWheel(TypedDict, total=False):
    value: Required[Number]
    offset: Number


class FramePathTrain(TypedDict, total=False):
    at: Number
    loads: Sequence[FrameWheel]
    uniform: Number
    path: Required[str | int | Sequence[str | int]]
    case: str


class CircularPlateEdge(TypedDict, total=False):
    type: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"]
    k: Number
    kr: Number
    EI: Number
    GJ: Number


class CircularPlateRims(TypedDict, total=False):
    outer: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"] | CircularPlateEdge
    inner: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"] | CircularPlateEdge


class CircularPlateSupport(TypedDict, total=False):
    type: Literal["pinned", "clamped", "guided", "free", "spring", "beam", "fixed", "roller"]
    k: Number
    kr: Number
    EI: Number
    GJ: Number
    at: Required[Number]
    name: str
    case: str


class CircularPlateDistributed(TypedDict, total=False):
    type: Required[Literal["distributed"]]
    value: Required[Number]
    r: Sequence[Number]
    case: str
    pattern: bool


class CircularPlateRingLoad(TypedDict, total=False):
    type: Required[Literal["line"]]
    value: Required[Number]
    r: Required[Number]
    case: str
    pattern: bool


class CircularPlatePoint(TypedDict, total=False):
    type: Required[Literal["point"]]
    value: Required[Number]
    at: Required[Sequence[Number]]
    case: str
    pattern: bool


class CircularPlateMoment(TypedDict, total=False):
    type: Required[Literal["moment"]]
    value: Required[Number]
    edge: Literal["outer", "inner"]
    case: str
    pattern: bool


class CircularPlateTemperature(TypedDict, total=False):
    type: Required[Literal["temperature"]]
    difference: Required[Number]
    alpha: Required[Number]
    case: str
    pattern: bool


class CircularPlateWeb(TypedDict, total=False):
    type: Required[Literal["web"]]
    divisions: Required[Sequence[int | str]]


class TriangularPlateUniform(TypedDict, total=False):
    type: Required[Literal["distributed", "moment"]]
    value: Required[Number]
    x: Any
    y: Any
    edge: Any
    case: str
    pattern: bool


class TriangularPlatePoint(TypedDict, total=False):
    type: Required[Literal["point"]]
    value: Required[Number]
    at: Required[Sequence[Number]]
    case: str
    pattern: bool


class TriangularPlateTemperature(TypedDict, total=False):
    type: Required[Literal["temperature"]]
    difference: Required[Number]
    alpha: Required[Number]
    case: str
    pattern: bool


class TriangularPlateWeb(TypedDict, total=False):
    type: Required[Literal["web"]]
    divisions: Required[int | str]


class FoldedPlatePlate(TypedDict, total=False):
    width: Required[Number]
    angle: Required[Number]
    thickness: Number


class FoldedPlateSupport(TypedDict, total=False):
    type: Required[Literal["pinned", "clamped", "guided", "diaphragm", "free", "fixed", "roller"]]
    at: Required[Number]
    case: str


class FoldedPlateSelfWeight(TypedDict, total=False):
    type: Required[Literal["self_weight"]]
    value: Required[Number]
    plates: Sequence[int | str]
    x: Sequence[Number]
    case: str
    pattern: bool


class FoldedPlateDistributed(TypedDict, total=False):
    type: Required[Literal["distributed"]]
    value: Required[Number]
    plates: Sequence[int | str]
    direction: Sequence[Number] | Literal["normal"]
    projected: bool
    x: Sequence[Number]
    case: str
    pattern: bool


class FoldedPlateLineLoad(TypedDict, total=False):
    type: Required[Literal["line"]]
    value: Required[Number]
    node: Required[int | str]
    direction: Sequence[Number]
    x: Sequence[Number]
    case: str
    pattern: bool


class FoldedPlatePoint(TypedDict, total=False):
    type: Required[Literal["point"]]
    value: Required[Number]
    node: Required[int | str]
    at: Required[Number]
    direction: Sequence[Number]
    case: str
    pattern: bool


class BarrelShellBarrel(TypedDict, total=False):
    radius: Number
    thickness: Number
    half_angle: Number


class BarrelShellEdgeBeam(TypedDict, total=False):
    A: Number
    Iy: Number
    Iz: Number
    J: Number
    offset: Sequence[Number]


class BarrelShellEdge(TypedDict, total=False):
    type: Literal["free", "pinned", "clamped", "symmetric", "fixed", "roller"]
    fix: Sequence[Literal["ux", "uy", "uz", "rotation"]]
    beam: BarrelShellEdgeBeam
    name: str


class BarrelShellSelfWeight(TypedDict, total=False):
    type: Required[Literal["self_weight"]]
    value: Required[Number]
    x: Sequence[Number]
    case: str
    pattern: bool


class BarrelShellDistributed(TypedDict, total=False):
    type: Required[Literal["distributed"]]
    value: Required[Number]
    x: Sequence[Number]
    direction: Sequence[Number] | Literal["normal"]
    projected: bool
    barrels: Sequence[int | str]
    case: str
    pattern: bool


class BarrelShellLineLoad(TypedDict, total=False):
    type: Required[Literal["line"]]
    value: Required[Number]
    edge: Required[int | str]
    x: Sequence[Number]
    direction: Sequence[Number]
    case: str
    pattern: bool


class BeamKeys(TypedDict, total=False):
    EI: Number
    GA: Number
    EIw: Number
    foundation: Number
    axial_force: Number
    mass: Number
    rotary_inertia: Number
    warping_inertia: Number
    section: BeamSection
    E: Number
    G: Number
    nu: Number
    density: Number
    length: Required[Number]
    theory: Literal["bernoulli", "timoshenko", "warping"]
    analysis: Literal["static", "buckling", "vibration", "element", "spatial"]
    supports: Sequence[BeamSupport]
    hinges: Sequence[Number | BeamHinge]
    segments: Sequence[BeamSegment]
    masses: Sequence[BeamMass]
    loads: Sequence[BeamDistributed | BeamPoint | BeamTemperature]
    moving: BeamTrain
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class PlateKeys(TypedDict, total=False):
    a: Required[Number]
    b: Required[Number]
    D: Number
    E: Number
    thickness: Number
    nu: Number
    edges: PlateEdges
    loads: Sequence[PlateDistributed | PlatePoint | PlateLineLoad | PlateMoment | PlateTemperature]
    method: Literal["navier", "web"] | PlateMethod
    foundation: Number
    orthotropic: PlateOrthotropic
    supports: Sequence[PlateSupport]
    frame: PlateSubstituteFrame
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class SectionKeys(TypedDict, total=False):
    shape: Required[Literal["rectangle", "T", "I", "channel", "box", "ring", "thin_walled"]]
    b: Number
    h: Number
    tf: Number
    tw: Number
    r: Number
    t: Number
    walls: Sequence[SectionWall]
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class TorsionKeys(TypedDict, total=False):
    GJ: Number
    ECw: Number
    section: TorsionSection
    E: Number
    G: Number
    nu: Number
    length: Required[Number]
    supports: Sequence[TorsionSupport]
    segments: Sequence[TorsionSegment]
    loads: Sequence[TorsionDistributed | TorsionConcentrated]
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class WallKeys(TypedDict, total=False):
    length: Required[Number]
    height: Required[Number]
    thickness: Required[Number]
    E: Required[Number]
    nu: Required[Number]
    loads: Sequence[WallDistributed | WallPoint]
    method: Literal["polynomial"]
    ends: Sequence[Literal["pinned", "clamped", "free", "fixed", "roller"]]
    clamp: Literal["mean", "axis", "section", "edges"]
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class EquationKeys(TypedDict, total=False):
    domain: Required[Sequence[Number]]
    equation: Required[Number]
    conditions: Required[Sequence[Number]]
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class FrameKeys(TypedDict, total=False):
    EI: Number
    EA: Number
    GA: Number
    EIy: Number
    EIz: Number
    GAy: Number
    GAz: Number
    GJ: Number
    mass: Number
    analysis: Literal["static", "buckling", "vibration"]
    nodes: Required[Mapping[str, Sequence[Number]]]
    members: Required[Sequence[FrameMember]]
    hinges: Sequence[str]
    supports: Sequence[FrameSupport]
    loads: Sequence[FramePoint | FrameMoment | FrameDistributed | FrameTorque | FrameTemperature | FrameMisfit]
    masses: Sequence[FrameMass]
    moving: FramePathTrain
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class CircularPlateKeys(TypedDict, total=False):
    radius: Required[Number]
    inner_radius: Number
    D: Number
    E: Number
    thickness: Number
    nu: Number
    edges: CircularPlateRims
    supports: Sequence[CircularPlateSupport]
    loads: Sequence[CircularPlateDistributed | CircularPlateRingLoad | CircularPlatePoint | CircularPlateMoment | CircularPlateTemperature]
    foundation: Any
    orthotropic: Any
    method: CircularPlateWeb
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class TriangularPlateKeys(TypedDict, total=False):
    side: Required[Number]
    D: Number
    E: Number
    thickness: Number
    nu: Number
    loads: Sequence[TriangularPlateUniform | TriangularPlatePoint | TriangularPlateTemperature]
    edges: Any
    foundation: Any
    orthotropic: Any
    method: TriangularPlateWeb
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class FoldedPlateKeys(TypedDict, total=False):
    length: Required[Number]
    E: Required[Number]
    nu: Number
    G: Number
    plates: Sequence[FoldedPlatePlate | Sequence[int | str]]
    nodes: Sequence[Sequence[Number]]
    thickness: Sequence[Number] | Number
    joints: Literal["rigid", "hinged"]
    supports: Sequence[FoldedPlateSupport]
    loads: Sequence[FoldedPlateSelfWeight | FoldedPlateDistributed | FoldedPlateLineLoad | FoldedPlatePoint]
    theory: Literal["modes", "strips"]
    divisions: int | str | Sequence[int | str]
    stress: Sequence[Number]
    harmonics: Sequence[int | str]
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class BarrelShellKeys(TypedDict, total=False):
    radius: Number
    length: Required[Number]
    thickness: Number
    half_angle: Number
    E: Required[Number]
    nu: Number
    theory: Literal["flugge", "donnell", "finsterwalder", "membrane"]
    barrels: int | str | Sequence[BarrelShellBarrel]
    edges: Sequence[Literal["free", "pinned", "clamped", "symmetric", "fixed", "roller"] | BarrelShellEdge]
    harmonics: Sequence[int | str]
    loads: Sequence[BarrelShellSelfWeight | BarrelShellDistributed | BarrelShellLineLoad]
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Mapping[str, Number]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]


class FormulaKeys(TypedDict, total=False):
    title: str
    format: Literal[1]
    values: Mapping[Any, Number]
    ranges: Mapping[Any, Sequence[Number]]
    quantities: Required[Mapping[str, Number]]
    units: Units
    combinations: Mapping[str, Mapping[str, Number | Sequence[Number]]]
