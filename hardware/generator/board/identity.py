"""What a board is called, and what it is made of."""

from dataclasses import dataclass

from ..kicad.sexpr import Node, Quoted


@dataclass(frozen=True)
class Identity:
    """`name` is the stem of its files."""

    name: str
    title: str
    revision: str

    @property
    def title_block(self) -> Node:
        return [
            "title_block",
            ["title", Quoted(self.title)],
            ["rev", Quoted(self.revision)],
            ["comment", 1, Quoted("Checked by tools and in simulation. Not yet built.")],
            [
                *("comment", 2),
                Quoted("Written by `make hardware`: change the generator, not this file."),
            ],
        ]


@dataclass(frozen=True)
class Stackup:
    """Its copper and its dielectrics, from the top down. Each inner layer is a ground plane."""

    copper_mm: tuple[float, ...]
    dielectrics_mm: tuple[float, ...]
    eps_r: float
    loss_tangent: float

    @property
    def layers(self) -> tuple[str, ...]:
        return ("F.Cu", *(f"In{n}.Cu" for n in range(1, len(self.dielectrics_mm))), "B.Cu")

    @property
    def thickness_mm(self) -> float:
        return round(sum(self.copper_mm) + sum(self.dielectrics_mm), 2)
