"""CPU time and peak memory of this checkout beside another commit's, on Linux.

usage: python benchmarks/side_by_side.py COMMIT [--rounds N] [--ucayali]

Each run is one process with one thread. The two programs take turns, so that a busy machine slows
both alike. Each runs its own sample. The commit is unpacked into output/commits/, where its
compiled kernels stay.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SAMPLE, RIVER = "pipelines/sample.toml", "pipelines/river.toml"
UCAYALI = ROOT.parent / "shared/cases/ucayali/study.toml"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Cost(NamedTuple):
    seconds: float
    gigabytes: float
    stages: dict[str, float]


def unpacked(commit: str) -> Path:
    def git(*arguments: str) -> bytes:
        return subprocess.check_output(["git", "-C", ROOT, *arguments])

    tree = ROOT / "output/commits" / git("rev-parse", "--short", commit).decode().strip()
    if not (tree / SAMPLE).is_file():
        tree.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", tree], input=git("archive", commit), check=True)
    return tree


def measured(tree: Path, study: Path, out: Path) -> Cost:
    command = [sys.executable, "-m", "hkgis", "run", study, "--out", out, "--jobs", "1"]
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": str(tree)}
    run = subprocess.Popen(command, cwd=tree, env=environment, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(run.pid, 0)
    if status:
        raise SystemExit(f"{study} failed in {tree}.")
    seconds = used.ru_utime + used.ru_stime
    timed = json.loads((out / "summary.json").read_bytes())["seconds"]
    stages = {name: times["cpu"] for name, times in timed.items()}
    stages["start-up and the rest"] = seconds - sum(stages.values())
    return Cost(seconds, used.ru_maxrss * 1024 / 1e9, stages)


def first_and_again(tree: Path) -> tuple[Cost, Cost]:
    with tempfile.TemporaryDirectory() as scratch:
        study, out = Path(scratch, "study.toml"), Path(scratch, "out")
        base = f"extends = {json.dumps(str(tree / SAMPLE))}\n"
        study.write_text(base, "utf-8")
        first = measured(tree, study, out)
        study.write_text(f"{base}[economics]\ndiscount_rate = 0.08\n", "utf-8")
        return first, measured(tree, study, out)


def once(tree: Path, study: Path) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        return measured(tree, study, Path(scratch))


def show(title: str, commit: str, theirs: list[Cost], ours: list[Cost]) -> None:
    ratios = [new.seconds / old.seconds for old, new in zip(theirs, ours, strict=True)]
    spread = f" ({min(ratios):.2f} to {max(ratios):.2f})" if len(ratios) > 1 else ""
    print(f"{title}: {median(ratios):.2f} of the CPU time{spread}")
    for name, costs in ((commit, theirs), ("this checkout", ours)):
        seconds, peak = median(c.seconds for c in costs), max(c.gigabytes for c in costs)
        stages = (f"{s} {median(c.stages[s] for c in costs):.2f}" for s in costs[0].stages)
        print(f"  {name}: {seconds:.1f} s, {peak:.2f} GB; {', '.join(stages)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit")
    parser.add_argument("--rounds", type=int, default=5, help="of the sample; the median counts")
    parser.add_argument("--ucayali", action="store_true", help="also screen that river, once")
    options = parser.parse_args()
    if options.ucayali and not UCAYALI.is_file():
        parser.error(f"{UCAYALI} is not there")
    trees = unpacked(options.commit), ROOT
    for tree in trees:  # Neither Python's compiling nor Numba's is timed.
        compileall.compile_dir(tree / "hkgis", quiet=1)
        for study in (SAMPLE, RIVER) if options.ucayali else (SAMPLE,):
            once(tree, tree / study)
    rounds = [[first_and_again(tree) for tree in trees] for _ in range(options.rounds)]
    for run, title in enumerate(("The sample's first run", "After a new discount rate")):
        theirs, ours = ([pair[side][run] for pair in rounds] for side in (0, 1))
        show(title, options.commit, theirs, ours)
    if options.ucayali:
        show("The Ucayali", options.commit, *([once(tree, UCAYALI)] for tree in trees))


if __name__ == "__main__":
    main()
