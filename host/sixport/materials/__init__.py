"""Permittivity and permeability from the S-parameters of a sample in waveguide or coax."""

from sixport.materials.extraction import extract
from sixport.materials.flags import MaterialFlag
from sixport.materials.guides import Coax, Waveguide
from sixport.materials.holder import Holder
from sixport.materials.lengths import find_length, find_position, find_wall_loss
from sixport.materials.material import Material
from sixport.materials.placing import place_sample

__all__ = [
    "Coax",
    "Holder",
    "Material",
    "MaterialFlag",
    "Waveguide",
    "extract",
    "find_length",
    "find_position",
    "find_wall_loss",
    "place_sample",
]
