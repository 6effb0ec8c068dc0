"""Lays out the steps of a kernel as loops, for the template."""

from dataclasses import dataclass

from symstat.codegen.kernels import NAME, Kernel, Step


@dataclass(frozen=True)
class Stage:
    loop: list[str]
    calls: list[str]
    #: Whether the kernel may return here, as no point of the block lies in its region.
    exits: bool


@dataclass(frozen=True)
class Layout:
    """A kernel as loops. What one loop hands to another, or to a call, lives in an array."""

    scalars: list[str]
    arrays: list[str]
    prologue: list[str]
    stages: list[Stage]


def lay_out(kernel: Kernel) -> Layout:
    born = {name: step for step in kernel.steps for name in step.targets if NAME.fullmatch(name)}
    arrays = {
        name
        for step in kernel.steps
        for name in NAME.findall(step.text)
        if born[name].stage >= 0 and (step.call or born[name].call or born[name].stage != step.stage)
    }

    def indexed(step: Step) -> str:
        return NAME.sub(lambda found: found[0] + "[i]" * (found[0] in arrays), step.text)

    stages = []
    for stage in range(max((step.stage for step in kernel.steps), default=-1) + 1):
        steps = [step for step in kernel.steps if step.stage == stage]
        loop, calls = [indexed(s) for s in steps if not s.call], [s.text for s in steps if s.call]
        stages.append(Stage(loop, calls, any("live" in s.targets for s in steps)))
    prologue = [step.text for step in kernel.steps if step.stage < 0]
    return Layout([n for n in born if n not in arrays], [n for n in born if n in arrays], prologue, stages)
