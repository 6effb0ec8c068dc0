"""Families import only what is common and their declared parents, and no modules import each other in a circle."""

import ast
import graphlib
from pathlib import Path

ROOT = Path(__file__).parent.parent
PARENTS = {
    "beam": {"section"},
    "frame": {"beam"},
    "torsion": {"beam", "section"},
    "folded_plate": {"beam"},
    "equation": {"formula"},
    "plates.slab": {"plates.levy"},
}


def modules():
    for top, prefix in (("symstat", ()), ("codegen", ("symstat",))):
        for path in (ROOT / top).rglob("*.py"):
            yield (
                ".".join((*prefix, *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__"),
                path,
            )


MODULES = dict(modules())


def imports(name):
    """Those for type checking alone aside."""
    pending = [ast.parse(MODULES[name].read_text(encoding="utf-8"))]
    for node in pending:
        if isinstance(node, ast.ImportFrom):
            home = ".".join(filter(None, [name.rpartition(".")[0] if node.level else "", node.module]))
            yield from (f"{home}.{a.name}" if f"{home}.{a.name}" in MODULES else home for a in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            pending.extend(ast.iter_child_nodes(node))


def family(name):
    parts = name.split(".")
    return (
        ".".join(parts[2 : 4 if "plates" in parts else 3]) if parts[:2] == ["symstat", "structures"] else None
    )


def test_no_circles():
    graphlib.TopologicalSorter({name: set(imports(name)) & MODULES.keys() for name in MODULES}).prepare()


def test_families_import_only_what_is_common_and_their_parents():
    for name in filter(family, MODULES):
        own = family(name)
        allowed = {None, own, "common", *PARENTS.get(own, ())} | (
            {"plates.common"} if "plates" in own else set()
        )
        assert {family(other) for other in imports(name)} <= allowed, name


def test_a_package_only_exports():
    for name, path in MODULES.items():
        if path.name == "__init__.py" and name != "symstat":
            body = ast.parse(path.read_text(encoding="utf-8")).body
            assert not any(isinstance(node, ast.FunctionDef | ast.ClassDef) for node in body), name
