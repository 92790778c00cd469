from sympy import Poly
from sympy.polys.domains import Domain

class FiniteExtension(Domain):
    def __init__(self, mod: Poly) -> None: ...
