"""The commands and the programs in the docs run, and print what the docs say."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import EXAMPLES

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
#: A command of ours that needs no shell, but for `> FILE`. It runs in this process, which saves its start-up.
PLAIN = re.compile(r"symstat ([^|&;<>$]*?)(?: > (\S+))?")


def pattern(shown):
    """Three dots stand for anything, and a double's last digits may differ."""
    return re.sub(r"(\\\.\d{9})\d{2,8}\b", r"\1\\d*", re.escape(shown)).replace(r"\.\.\.", ".*")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page(page, tmp_path, cli):
    site = str(tmp_path / "site")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "MPLBACKEND": "agg",
    }
    # pip builds with what is installed, into a scratch folder. The 0 switches isolation off.
    environment |= {"PIP_TARGET": site, "PYTHONPATH": site, "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0"}

    def run(command):
        if plain := PLAIN.fullmatch(command):
            printed = cli(plain[1])
            if not plain[2]:
                return printed
            (tmp_path / plain[2]).write_text(printed, encoding="utf-8")
            return ""
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        return done.stdout

    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if named := re.match(r"# (\S+\.(toml|csv))\n", text):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            (tmp_path / "program.py").write_text(text, encoding="utf-8")
            run("python program.py")
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                printed = run(command)
                assert re.fullmatch(pattern(shown), printed, re.S), printed
        else:  # only installing and benchmarking are left to the reader
            assert (language, page.stem) in {("sh", "README"), ("sh", "performance")}, f"not run:\n{text}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([\w./-]+)[)#]", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_headings(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / name if name else page).read_text(encoding="utf-8")
        headings = re.findall(r"^#+ (.*)", text, re.M)
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
