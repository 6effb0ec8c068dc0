"""What pyproject.toml cannot say: the top-level folders that install as subpackages of symstat."""

from setuptools import find_packages, setup

MOVED = {f"symstat.{folder}": folder for folder in ("codegen", "generated", "examples")}

setup(
    package_dir={"symstat": "symstat", **MOVED},
    packages=[
        *find_packages(include=["symstat", "symstat.*"]),
        *MOVED,
        *(f"symstat.codegen.{inner}" for inner in find_packages("codegen")),
    ],
)
