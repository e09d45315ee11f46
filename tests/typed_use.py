"""What a user's type checker must accept and refuse. `make lint` checks it, and nothing runs it.

Under strict mypy an ignore that silences nothing is an error, so each marks a mistake found.
"""

from fractions import Fraction

import numpy as np

import exact

value: exact.Value = abs(exact.kernel(n=2, m=5, lam="0.49", r=Fraction(3, 2)) - 0.5) ** 2 / 3
digits: str = (1 - exact.kernel(2, 5, s=0, r=np.float64(1)).real).decimal(30)
smaller: bool = value < 1
exact.hermite_function([0, 1], np.linspace(0, 1, 2)).sum()
exact.rho(np.eye(2) / 2, 0, 0).decimal()
exact.table(exact.dawson, x="0..1:5").array()
exact.table("dawson", x=1, output="t.csv")

exact.kernal(2, 5, 0, 1)  # type: ignore[attr-defined]
exact.kernel(2, 5, lamda=0, r=1)  # type: ignore[call-overload]
exact.kernel(2, 5, 0)  # type: ignore[call-overload]
exact.dawson({"x": 1})  # type: ignore[call-overload]
exact.dawson(1).decimals()  # type: ignore[attr-defined]
(value + 1).decimals()  # type: ignore[attr-defined]
exact.dawson(np.zeros(3)).decimal()  # type: ignore[attr-defined]
exact.read_table("t.csv").to_pandas(1)  # type: ignore[call-arg]
exact.verify(jobz=2)  # type: ignore[call-arg]
