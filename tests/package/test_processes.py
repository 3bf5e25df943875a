"""The module in a real program: pickled, forked, interrupted, left at exit, and called wrongly."""

import copy
import inspect
import json
import multiprocessing
import os
import pickle
import subprocess
import sys
import textwrap
import warnings
from pathlib import Path

import ase
import ase.io
import numpy as np
import potmap
import pytest
from potmap import Crystal, Defect, Side

pytestmark = pytest.mark.filterwarnings("ignore::potmap.Notice")
SODIUM_SITE = -1.747564594633182  # in reduced units; OEIS A085469


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def salt():
    return Crystal.from_file("NaCl", units="reduced")


def run_script(text):
    head = "import os, signal, threading, time, potmap\nsalt = potmap.Crystal.from_file('NaCl')\n"
    return subprocess.run(
        [sys.executable, "-c", head + textwrap.dedent(text)], capture_output=True, text=True, timeout=60
    )


def test_every_object_pickles():
    face = salt().shaped([Side([0, 0, 1], 0)], defects=[Defect.remove([0, 0, 0])])
    stored = salt().save_map("m.h5", cells=[1, 1, 1], points=4)
    results = [
        *(
            face,
            face.sites(),
            face.conventions,
            face.ions_near([0, 0, 0], 1.1),
            salt().cut([0, 0, 1]).extrema(height=1),
        ),
        *(salt().terminations([1, 1, 1]), salt().average(), salt().table(), salt().zero_field(), potmap.Compute()),
        *(stored, stored.check(), stored.potential, stored.ions, stored.plot("m.png"), potmap.devices()),
        *(Side([0, 0, 1]), Defect.remove([0, 0, 0]), potmap.madelung(), potmap.InputError("why"), potmap.Notice("so")),
    ]
    for result in results:
        for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            assert repr(twin) == repr(result)
    assert pickle.loads(pickle.dumps(face)).potential([0.1, 0.2, 1]) == face.potential([0.1, 0.2, 1])
    assert (pickle.loads(pickle.dumps(stored)).potential[...] == stored.potential[...]).all()


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_pool_of_processes_takes_crystals_and_returns_results(start):
    crystal = salt()
    crystal.sites()
    with multiprocessing.get_context(start).Pool(2) as pool:
        for sites in pool.map_async(Crystal.sites, [crystal] * 2).get(timeout=120):
            assert sites.potential[0] == pytest.approx(SODIUM_SITE, abs=2e-12)


def test_the_process_ends_while_a_daemon_thread_computes():
    done = run_script("""
        begun = threading.Event()
        def compute():
            while True:
                salt.potential([0, 0, 1])
                begun.set()
        threading.Thread(target=compute, daemon=True).start()
        begun.wait()
    """)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_child_that_is_forked_beside_a_busy_thread_works():
    done = run_script("""
        stored, stop = salt.save_map("m.h5", cells=[1, 1, 1], points=30), threading.Event()
        def check():
            while not stop.is_set():
                stored.check(500)
        thread = threading.Thread(target=check)
        thread.start()
        for _ in range(8):
            time.sleep(0.02)
            if (child := os.fork()) == 0:
                signal.alarm(10)
                os._exit(not potmap.open("m.h5").check().ok)
            print(os.waitpid(child, 0)[1], end="", flush=True)
        stop.set()
    """)
    assert done.stdout == "00000000", done.stderr


@pytest.mark.parametrize(
    "call",
    [
        "big.zero_field()",
        "big.extrema(clearance=1)",
        "big.cut([3, 5, 7], compensate=True).sites()",
        "big.terminations([5, 7, 11])",
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    """Each of these runs far longer than the script may."""
    done = run_script(f"""
        import numpy as np
        nodes = np.indices([50] * 3).reshape(3, -1).T
        places = (nodes + np.random.default_rng(2).normal(0, 0.02, nodes.shape)) / 50
        elements = np.where(nodes.sum(axis=1) % 2, "Cl", "Na")
        big = potmap.Crystal.from_arrays(141 * np.eye(3), elements, places, dict(Na=1, Cl=-1))
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {call}
        except KeyboardInterrupt:
            print("stopped", round(salt.sites().madelung, 6))
    """)
    assert done.stdout == "stopped 1.747565\n", done.stderr


WRONG = [None, "text", b"bytes", 1.5, -1, 10**30, float("nan"), [], [[1, 2], [3]], {"a": []}, object()]


def calls_with_sound_arguments():
    crystal = Crystal.from_file("NaCl", tolerance=1e-3)
    face, stored = crystal.cut([0, 0, 1]), crystal.save_map("m.h5", cells=[1, 1, 1], points=3)
    point = [0.1, 0.2, 0.3]
    return [
        (Crystal.from_file, ["NaCl"]),
        (Crystal.from_arrays, [4 * np.eye(3), ["Cs", "Cl"], [[0, 0, 0], [0.5] * 3], [1, -1]]),
        (Crystal.from_ase, [None]),
        (Crystal.from_pymatgen, [None]),
        (crystal.cut, [[0, 0, 1]]),
        (crystal.shaped, []),
        (face.with_part, [crystal]),
        (crystal.terminations, [[0, 0, 1]]),
        (crystal.ions_near, [point, 3]),
        (crystal.potential, [point]),
        (crystal.map, [point, [[1, 0, 0]], 3]),
        (crystal.sites, []),
        (face.extrema, []),
        (crystal.average, []),
        (crystal.embedding, [[[0, 0, 0]]]),
        (stored.plot, ["m.png"]),
        (stored.export, ["m.cube"]),
        (stored.check, []),
        (potmap.open, ["m.h5"]),
        (potmap.run, ["missing.yaml"]),
        (potmap.estimate, ["missing.yaml"]),
        (potmap.draft_job, ["NaCl"]),
        (potmap.madelung, []),
        (lambda miller, at=None, whole=False: crystal.shaped([Side(miller, at, whole=whole)]), [[0, 0, 1]]),
        (lambda at, element, charge: crystal.shaped(defects=[Defect.add(at, element, charge)]), [[1, 1, 1], "H", 1]),
        (
            lambda method="auto", threads=1, devices=(): crystal.potential(
                point, potmap.Compute("cpu", method, threads, devices)
            ),
            [],
        ),
    ]


def test_a_wrong_argument_is_an_input_or_type_error_in_our_words():
    faults = []
    for function, arguments in calls_with_sound_arguments():
        signature = inspect.signature(function)
        for name in signature.parameters:
            for value in WRONG:
                try:
                    function(**{**signature.bind(*arguments).arguments, name: value})
                except (potmap.InputError, TypeError) as error:
                    ours = isinstance(error, potmap.InputError) or "Give " in str(error) or "keyword" in str(error)
                    faults += [] if ours else [(function.__name__, name, value, error)]
                except Exception as error:
                    faults.append((function.__name__, name, value, error))
    assert not faults, "\n".join(repr(fault)[:200] for fault in faults)


def test_a_name_that_is_no_utf8_keeps_its_message():
    with pytest.raises(potmap.InputError, match="caf"):
        Crystal.from_file(os.fsdecode(b"caf\xe9.cif"))


def test_save_map_leaves_a_batchs_manifest_alone():
    Path("job.yaml").write_text("crystal: {preset: NaCl}\nmaps: [{name: a, cells: [1, 1, 1], points: 3}]")
    potmap.run("job.yaml", "batch")
    salt().save_map("batch/b.h5", cells=[1, 1, 1], points=3)
    assert [each["name"] for each in json.loads(Path("batch/potmap-manifest.json").read_text())["maps"]] == ["a"]


def test_ions_write_a_file():
    salt().ions_near([0, 0, 0], 1.1).write("ions.extxyz")
    assert ase.io.read("ions.extxyz").get_chemical_formula() == "Cl6Na"


def test_wrapped_atoms_from_ase_get_a_warning():
    places = [(0, 0, 1), (2.2, 2.2, 1), (2.2, 2.2, 23), (0, 0, 23)]
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        Crystal.from_ase(ase.Atoms("KClKCl", places, cell=[4.4, 4.4, 25], pbc=[1, 1, 0]))
    assert any("unwrap" in str(each.message) for each in heard)
