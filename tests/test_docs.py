"""The docs' commands work as they are written, and links lead somewhere."""

import re
import subprocess

import pytest
from support import BUILD, ROOT, mpirun, needs_mpi


@pytest.mark.slow
@pytest.mark.plain
@pytest.mark.parametrize(
    "page, least",
    [
        ("tutorial", 9),
        ("kernels", 1),
        ("diffusion", 1),
        ("refinement", 2),
        pytest.param("parallel", 2, marks=needs_mpi),
    ],
)
def test_commands_run(tmp_path, page, least):
    text = (ROOT / "docs" / f"{page}.md").read_text()
    (tmp_path / "build").symlink_to(BUILD)
    for folder in ("cases", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for name, script in re.findall(r"(?s)`(\w+\.lua)`:\n\n```lua\n(.*?)```", text):
        (tmp_path / name).write_text(script)
    commands = "".join(re.findall(r"(?s)```sh\n(.*?)```", text)).splitlines()
    assert len(commands) >= least
    for command in commands:
        command = command.replace("mpirun -n 2", " ".join(mpirun(2)))
        done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, command + done.stderr


def test_links():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
