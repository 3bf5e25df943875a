"""A Slurm of one node. scripts/test_platforms.sh runs this as root, on a network of its own."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("POTMAP_BUILD", ROOT / "build"))
OPEN_MPI = "libmpi.so" in subprocess.check_output(["ldd", BUILD / "potmap"], text=True)
CONFIGURATION = """\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture(scope="module")
def environment():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
        (folder / "key").write_bytes(os.urandom(128))
        (folder / "mpirun").symlink_to(shutil.which("mpirun.openmpi" if OPEN_MPI else "mpirun.mpich"))
        if not OPEN_MPI:
            (folder / "hydra_pmi_proxy").symlink_to(shutil.which("hydra_pmi_proxy"))
        settings = {
            "PATH": f"{folder}:{BUILD}:/usr/sbin:/usr/bin",
            "SLURM_CONF": str(folder / "slurm.conf"),
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            "OMPI_MCA_btl": "self,vader",
            "OMPI_MCA_pml": "ob1",
            "UCX_TLS": "self,sm",
        }
        files = {"socket": "munge.socket", "key-file": "key", "pid-file": "munge.pid", "seed-file": "seed"}
        munge = ["munged", "--foreground", "--force", *(f"--{key}={folder / file}" for key, file in files.items())]
        daemons = [subprocess.Popen(munge, env=settings)]
        try:
            wait_for((folder / "munge.socket").exists)
            daemons += [subprocess.Popen([daemon, "-D"], env=settings) for daemon in ("slurmctld", "slurmd")]
            wait_for(lambda: b"idle" in subprocess.run(["sinfo"], capture_output=True, env=settings).stdout)
            yield settings
        finally:
            for daemon in daemons:
                daemon.kill()
                daemon.wait()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "Slurm did not start"
        time.sleep(0.2)


@pytest.fixture
def submit(environment, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("jobs").mkdir()
    Path("jobs/volume.yaml").write_text(
        "crystal: {preset: MgO}\nmaps: [{name: volume, cells: [1, 1, 1], points: [128, 128, 128]}]"
    )
    shutil.copy(ROOT / "configs" / "cscl.yaml", "jobs")
    return lambda *words: subprocess.run(words, capture_output=True, text=True, timeout=180, env=environment)


def test_the_manuals_script_shares_a_batch_and_can_be_queued_again(submit):
    (script,) = re.findall(r"^```bash\n(#!.*?)^```", (ROOT / "docs/batches.md").read_text(), re.MULTILINE | re.DOTALL)
    Path("batch.sh").write_text(script)
    for status in ("done", "skipped"):
        done = submit("sbatch", "--wait", "--nodes=1", "--ntasks-per-node=2", "--cpus-per-task=1", "batch.sh")
        assert done.returncode == 0, [done.stderr, *(log.read_text() for log in Path().glob("slurm-*.out"))]
        assert {entry["status"] for entry in json.loads(Path("maps/potmap-manifest.json").read_text())["maps"]} == {
            status
        }
    assert len(list(Path("maps/volume.pieces").iterdir())) == 2
    assert submit("potmap", "check", "maps/volume.h5").returncode == 0


def test_srun_shares_the_work_or_says_why_not(submit):
    def srun(protocol):
        return submit("srun", "--ntasks=2", f"--mpi={protocol}", "potmap", "run", "jobs/volume.yaml", "-o", protocol)

    own, foreign = ("pmix", "pmi2") if OPEN_MPI else ("pmi2", "pmix")
    done = srun(own)
    assert (done.returncode, done.stdout.count("volume.xmf")) == (0, 1), done.stderr
    assert len(list(Path(own, "volume.pieces").iterdir())) == 2
    done = srun(foreign)
    assert (done.returncode, Path(foreign).exists()) == (2, False), done.stderr
    assert "--alone" in done.stderr
    assert "srun started 2 tasks without MPI" in srun("none").stderr
