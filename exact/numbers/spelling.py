"""Exact numbers as text that the parser reads back."""

from typing import Any

import gmpy2
from gmpy2 import mpz


def term_text(monomial: Any, q: Any) -> str:
    d, atoms, w = monomial
    factors = sorted(
        (f"({x[0]})" if name == "inverse" else name + (f"({','.join(map(str, x))})" if x else ""))
        + (f"^{-power}" if name == "inverse" else f"^{power}" if power != 1 else "")
        for (name, x), power in atoms
    )
    factors += [f"sqrt({mpz(abs(d))})"] * (abs(d) != 1) + [f"exp({w})"] * bool(w)
    top, slash, bottom = rational_text(q, decimal=not factors).partition("/")
    text = "*".join([top + "j" * (d < 0), *factors])
    if text.startswith(("1*", "-1*")):
        text = text.replace("1*", "", 1)
    return text + slash + bottom


def rational_text(q: Any, decimal: bool) -> str:
    """A rational as a decimal if it ends, else as a fraction."""
    rest, twos = gmpy2.remove(q.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest != 1 or not decimal:
        return str(q)
    places = max(twos, fives)
    whole = str(abs(q.numerator) * mpz(10) ** places // q.denominator)
    digits, lead, sign = whole.rstrip("0"), len(whole) - places - 1, "-" if q < 0 else ""
    if lead < -6 or len(whole) - len(digits) > 20:
        return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{lead}"
    whole = whole.zfill(places + 1)
    return sign + (f"{whole[:-places]}.{whole[-places:]}" if places else whole)
