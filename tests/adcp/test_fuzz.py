"""Whatever is done to a file, it gives finite figures or an InputError.

HKGIS_FUZZ_ROUNDS sets a longer run.
"""

import json
import os

import numpy as np
import pytest

from hkgis.adcp import read_transects
from hkgis.adcp.profile import measured_profile
from hkgis.adcp.summary import figures_of
from hkgis.errors import InputError
from hkgis.sample import pd0
from tests.adcp.synthetic import Crossing, save_matlab

ROUNDS = int(os.environ.get("HKGIS_FUZZ_ROUNDS", 40))
KINDS = (
    Crossing("beam", gps="packed", surface_cells=True, vertical_only=True),
    Crossing("earth", gps="text", receiver_knows=True, declination=5),
)
WORDS = ("nan", "inf", "-1", "0", "1e300", "-32768", "29999", "x", "", "<", "\n", "99999999999")


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 8)):
        at, length = rng.integers(len(data) + 1), int(rng.choice([1, 1, 2, 8, 500]))
        junk = [rng.bytes(length), b"\x7f" * length, b"\xff" * length, bytes(length), b""]
        data[at : at + length] = junk[rng.integers(len(junk))]
    return bytes(data[: rng.integers(len(data) + 1)] if rng.random() < 0.2 else data)


def reworded(text, rng, separator=" "):
    words = text.split(separator)
    for at in rng.integers(len(words), size=rng.integers(1, 30)):
        words[at] = WORDS[rng.integers(len(WORDS))]
    return separator.join(words).encode()


def broken_bytes(folder, rng, ensembles):
    (folder / "a.PD0").write_bytes(damaged(b"".join(map(pd0.ensemble, ensembles)), rng))


def broken_behind_right_checksums(folder, rng, ensembles):
    """One fault in every ensemble, as from unknown firmware, and others here and there."""
    block, at, value = rng.integers(len(ensembles[0])), rng.integers(2, 44), rng.bytes(1)
    data = b""
    for blocks in map(list, ensembles):
        blocks[block] = blocks[block][:at] + value + blocks[block][at + 1 :]
        if rng.random() < 0.3:
            other = rng.integers(len(blocks))
            blocks[other] = damaged(blocks[other], rng)
        data += pd0.ensemble(blocks)
    (folder / "a.PD0").write_bytes(data)


def broken_mmt(folder, rng, ensembles):
    (folder / "a.PD0").write_bytes(b"".join(map(pd0.ensemble, ensembles)))
    keys = ("ADCP_Transducer_Depth", "Magnetic_Variation", "End_Shore_Distance", "Shore_Pings_Avg")
    text = pd0.mmt("", {"a.PD0": {key: rng.choice(WORDS) for key in keys}})
    (folder / "a.mmt").write_bytes(damaged(text, rng) if rng.random() < 0.5 else text)


def broken_text(folder, rng, _):
    text = KINDS[1].classic()[:12_000]
    data = reworded(text, rng) if rng.random() < 0.6 else damaged(text.encode(), rng)
    (folder / "a.txt").write_bytes(data)


def broken_matlab(folder, rng, _):
    is_sontek = rng.random() < 0.5
    parts = KINDS[1].sontek() if is_sontek else KINDS[1].vmt_run()
    part = parts[rng.choice(list(parts))]
    key = rng.choice([key for key in part if key != "Units"])
    value = np.array(part.pop(key))
    changes = [[], "text", {"a": 1}, 1e300, np.nan, value.T, value.ravel()[1:]]
    if value.dtype.kind != "U":
        changes += [value * factor for factor in (0, -1, np.nan, 1e30, 1e300)]
    if rng.random() < 0.9:
        part[key] = changes[rng.integers(len(changes))]
    path = save_matlab(folder / "a.mat", parts if is_sontek else {"A": parts})
    if rng.random() < 0.3:
        path.write_bytes(damaged(path.read_bytes(), rng))


def broken_matlab_tags(folder, rng, _):
    """Without compression no checksum guards them, and the first part is nearly all tags."""
    path = save_matlab(folder / "a.mat", KINDS[1].sontek(), compressed=False)
    data = bytearray(path.read_bytes())
    for at in rng.integers(128, 2500, size=2):
        data[at] = rng.integers(rng.choice([20, 256]))
    path.write_bytes(data)


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize(
    "spoil",
    [
        broken_bytes,
        broken_behind_right_checksums,
        broken_mmt,
        broken_text,
        broken_matlab,
        broken_matlab_tags,
    ],
)
@pytest.mark.slow
def test_a_spoiled_file_gives_figures_or_a_refusal(tmp_path, spoil):
    ensembles = [[kind.blocks(row) for row in range(30)] for kind in KINDS]
    read = 0
    for seed in range(ROUNDS):
        spoil(tmp_path, np.random.default_rng(seed), ensembles[seed % 2])
        try:
            found = read_transects(tmp_path)
        except InputError:
            continue
        json.dumps([figures_of(one) for one in found.transects], allow_nan=False)
        assert all(one.max_depth_m < 600 and one.width_m >= 0 for one in found.transects), seed
        measured_profile(found.transects)
        read += 1
    assert read > ROUNDS / 20
