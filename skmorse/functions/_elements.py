"""The element of an atom as a function, for the recipes of molecules and crystals."""

import math
from typing import Any

import numpy as np

from skmorse._reading.clouds.types import Types
from skmorse._support.checks import is_real_number
from skmorse._support.kernel import Floats
from skmorse._support.stored import public
from skmorse.functions._base import Column

_SYMBOLS = """
    H He
    Li Be B C N O F Ne
    Na Mg Al Si P S Cl Ar
    K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr
    Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe
    Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn
    Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og
"""
_NUMBERS = {symbol: number for number, symbol in enumerate(_SYMBOLS.split(), 1)}


@public("skmorse.recipes", hidden=True)
class LogAtomicNumber(Column):
    """The logarithm of the atomic number, from a column of symbols or of atomic numbers.

    Any other label, such as a type of a force field, has the value 0.
    """

    def _name(self, column: str) -> str:
        return "log atomic number"

    def _of_types(self, types: Types) -> Floats:
        return np.array([math.log(_atomic_number(name)) for name in types.names]).take(types.codes)

    @property
    def _has_gradient(self) -> bool:
        return False


def _atomic_number(label: Any) -> float:
    if is_real_number(label) and 1 <= label < math.inf:
        return float(label)
    return _NUMBERS.get(str(label).strip().capitalize(), 1)
