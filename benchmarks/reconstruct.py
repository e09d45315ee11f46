"""`exact reconstruct --state` at size 6 and 20 digits, beside eq. (21) by `mpmath.quad`.

    python benchmarks/reconstruct.py

The mpmath script does less: it takes the angular integral of a coherent state in closed form, and
it bounds no error. The last lines time `exact cancellation` near the barrier.
"""

import sys

from measure import EXACT, measure

SIZE, DIGITS = 6, 20
STATES = ["coherent:1+0.5j", "cat:2", "coherent:5", "thermal:100", "squeezed:2", "fock:50"]
METHODS = {
    "quadrature": [],
    "finite": [],
    "integration": ["--lam", "-1"],
    "differentiation": ["--lam", "0.49"],
    "resummed": ["--lam", "0.9"],
}
CANCELLATIONS = [("thermal:100", "0.49", "20"), ("thermal:1000", "0.499", "10")]


def with_mpmath():
    from mpmath import mp

    mp.dps = DIGITS + 5
    alpha = mp.mpc(1, 0.5)
    size, phase = abs(alpha), alpha / abs(alpha)
    for k in range(SIZE):
        for n in range(SIZE - k):

            def integrand(r, n=n, k=k):
                """W_k(r)·K_{n,n+k}(r)·r at λ = −1."""
                W = 2 * mp.exp(-2 * (r * r + size**2)) * phase**k * mp.besseli(k, 4 * size * r)
                L = mp.laguerre(n, k, 4 * r * r, zeroprec=200)
                K = 2 * (2 * r) ** k * mp.exp(-2 * r * r) * (-1) ** n * L
                return W * K * r / mp.sqrt(mp.rf(n + 1, k))

            found = 2 * mp.quad(integrand, [0, 2, 8])
            true = alpha**k * size ** (2 * n) / mp.sqrt(mp.fac(n) * mp.fac(n + k) * mp.e**2.5)
            assert abs(found - true) < 10.0**-DIGITS


def main():
    peer = measure([sys.executable, __file__, "mpmath"])[0]
    print(f"mpmath, eq. (21), {STATES[0]}: {peer:.1f} s. Each cell: seconds (÷ mpmath's).")
    print("| state |", " | ".join(" ".join([m, *flags]) for m, flags in METHODS.items()), "|")
    print("|---" * (len(METHODS) + 1) + "|")
    for state in STATES:
        cells = []
        for method, flags in METHODS.items():
            if method == "finite" and not state.startswith("fock"):
                cells.append("")
                continue
            command = [*EXACT, "reconstruct", "--state", state, "--method", method, *flags]
            seconds = measure([*command, "--size", str(SIZE), "--digits", str(DIGITS)])[0]
            cells.append(f"{seconds:.1f} ({seconds / peer:.2f})")
        print(f"| `{state}` |", " | ".join(cells), "|")
    for state, lam, n in CANCELLATIONS:
        seconds, megabytes = measure(
            [*EXACT, "cancellation", "--state", state, "--lam", lam, "--n", n]
        )
        print(f"cancellation, {state}, lam={lam}, n={n}: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    with_mpmath() if sys.argv[1:] else main()
