"""The ledger covers the paper, passes, and fails when it is spoiled."""

import json
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import exact.proofs
import pytest

import exact
from exact.claims import errata
from exact.claims.sources import select


@pytest.fixture(scope="module")
def report():
    return exact.verify(jobs=2)


def test_the_whole_ledger(report):
    assert [(r.id, r.reason, r.counterexample) for r in report if not r.passed] == []
    assert len({r.id for r in report}) == len(report)
    statuses = defaultdict(set)
    for claim in report.to_json()["claims"]:
        statuses[claim["display"]].add(claim["status"])
        assert claim["title"] and claim["scope"]
        assert claim["status"] not in ("proved", "cited") or claim["assumes"]
        assert claim.get("beyond", False) == claim["id"].startswith("beyond/")
        if claim["status"] == "refuted":
            assert claim["correction"]["status"] in ("proved", "exact", "certified")
            assert claim["counterexample"]["left"] != claim["counterexample"]["right"]
    del statuses[None]
    assert len(statuses) == 113 and set(statuses) == set(exact.proofs.DISPLAYS)
    assert sum(found == {"cited"} for found in statuses.values()) <= 10

    wholly_proved = {display for display, found in statuses.items() if found == {"proved"}}
    assert len(wholly_proved) >= 25
    wanted = "3-8 3-10 4-8 4.2-4 4.3-2 4.3-3 4.4-8 4.4-9 4.4-11 4.4-12 B-4 B-5"
    assert wholly_proved >= set(wanted.split())
    assert {report[id].status for id in ("3-11", "3-11/c-inverse", "4.4-15/2")} == {"proved"}

    false = "3-18 3-19 3-20 3-21 3-23 4.1-1 4.1-4 4.1-9 A-4 A-11 A-13 B-7 B-13 B-15"
    assert {d for d, found in statuses.items() if "refuted" in found} == set(false.split())
    assert report["2/truncation"].status == "refuted"
    assert report["4.1-4"].counterexample.values == ("4/3", "2/3")
    # ½·∫₀^∞ h_0·h_1 dx = 1/(2√(2π))
    assert report["3-19/odd"].counterexample.values == ("1.99471140201e-1", "0")


def test_the_page_of_errata_is_current():
    stored = Path(__file__).parents[2] / "docs" / "errata.md"
    assert stored.read_text("utf-8") == errata.markdown(), "run make docs"


def test_no_mutant_survives(cli):
    run = cli("verify", "--mutate", "--json", "--timeout", "600")
    found = json.loads(run.out)
    assert [c for c in found["claims"] if c["survivors"] or c["reason"]] == []
    assert run.status == 0 and found["caught"] > 1000 and found["harmless"] < found["caught"] / 20


@pytest.mark.parametrize(
    ("name", "displays"),
    [
        ("3-7", {"3-7"}),
        ("eq8", {"3-7"}),
        ("(13)", {"3-23"}),
        ("eq27", {"4.4-15"}),
        ("eq31", {"B-12"}),
        ("b-6", {"B-6"}),
        ("3-1", {"3-1"}),
        ("4.1-9/4", {"4.1-9"}),
        ("4.2", {None, *(f"4.2-{i}" for i in range(1, 7))}),
    ],
)
def test_ids(name, displays):
    assert {entry.display for entry in select(name)} == displays


def test_a_section_takes_in_its_subsections():
    assert {entry.section for entry in select("4")} == {"4", "4.1", "4.2", "4.3", "4.4"}


@pytest.mark.parametrize(
    ("file", "before", "after", "display"),
    [
        ("section3.py", "(-1) ** (l + n + k)", "-((-1) ** (l + n + k))", "eq8"),
        ("notation.py", "(2 - lam - 1 / lam)", "(2 - lam + 1 / lam)", "eq14"),
        ("appendix_b.py", "binomial(m + u - p - 1, m)", "binomial(m + u - p + 1, m)", "B-4"),
        (
            "section4_1.py",
            "average((1 + lam) / (1 - lam)",
            "average(-(1 + lam) / (1 - lam)",
            "4.1-4",
        ),
    ],
)
def test_one_changed_sign_gives_a_counterexample(tmp_path, file, before, after, display):
    copy = shutil.copytree(Path(exact.proofs.__file__).parent, tmp_path / "proofs")
    text = (copy / file).read_text("utf-8")
    assert before in text
    (copy / file).write_text(text.replace(before, after, 1), "utf-8")
    code = (
        "import sys, exact.cli, exact.proofs; exact.proofs.__path__[:] = [sys.argv[1]]; "
        "sys.exit(exact.cli.main(['verify', sys.argv[2]]))"
    )
    run = subprocess.run([sys.executable, "-c", code, copy, display], capture_output=True)
    assert run.returncode == 1
    assert b"failed" in run.stdout and b"counterexample: " in run.stdout
