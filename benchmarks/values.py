"""Start-up time of `exact eval`, and the slowest single values with indices up to 2,000."""

import sys

from measure import EXACT, measure

CALLS = [
    "dawson x=1.5",
    "kernel n=2000 m=1990 lam=0.3+0.7j r=30.1",
    "pattern n=2000 k=2000 x=100",
    "overlap n=2000 l=1900 k=2000 lam=-1/3 mu=0.7",
    "radial_derivative state=squeezed:3+1j lam=0.9j k=0 l=2000",
    "displacement m=2000 n=1998 z=10.1+10.1j",  # its real part is an exact zero
]

peer, _ = measure([sys.executable, "-c", "import flint, gmpy2"], repeats=10)
print("| `exact eval … --digits 50` | Seconds | Ratio to `import flint, gmpy2` |\n|---|---|---|")
for call in CALLS:
    seconds, _ = measure([*EXACT, "eval", *call.split(), "--digits", "50"], repeats=5)
    print(f"| `{call}` | {seconds:.2f} | {seconds / peer:.1f} |")
