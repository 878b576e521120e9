"""The tutorial works as it is written, and links lead somewhere."""

import re
import subprocess

import pytest
from support import BUILD, ROOT


@pytest.mark.plain
def test_tutorial(tmp_path):
    text = (ROOT / "docs" / "tutorial.md").read_text()
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "cases").symlink_to(ROOT / "cases")
    for name, script in re.findall(r"(?s)`(\w+\.lua)`:\n\n```lua\n(.*?)```", text):
        (tmp_path / name).write_text(script)
    commands = "".join(re.findall(r"(?s)```sh\n(.*?)```", text)).splitlines()
    assert len(commands) > 8
    for command in commands:
        done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, command + done.stderr


def test_links():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
