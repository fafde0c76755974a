"""Runs the examples of the README, the pages under docs/ and the docstrings.

A page's `python` and shell blocks run in order, in a folder that holds a copy of examples/. A block whose
first line names a file, as in ```csv title="sites.csv", is written there. A command must exit with 0, or
with the N of a closing comment "# exits with N". Commands that set up or benchmark the project are left out.
In a `console` block, the lines under a command must be among those that it prints, in that order.
"""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import matplotlib
import pytest

import kconnect

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(\w*)(.*?)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LEFT_OUT = re.compile(r"(\S*/)?(git|cd|make|source|\.|run|pip|python3? -m (venv|pip))( |$)|.*benchmarks[/.]")


def run_command(line, command, monkeypatch):
    """Returns the standard output."""
    words = shlex.split(line, comments=True)
    if not words or LEFT_OUT.match(line):
        return ""
    expected = int(status[1]) if (status := re.search(r"# exits with (\d+)", line)) else 0
    if Path(words[0]).name == "kconnect" and not {"|", ">", "<", "&&"} & set(words):
        status, output, errors = command(words[1:])
    else:
        monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=":")
        run = subprocess.run(line, shell=True, capture_output=True, encoding="utf-8")
        status, output, errors = run.returncode, run.stdout, run.stderr
    assert status == expected, f"{line}\n{errors}"
    return output


def run_console(text, command, monkeypatch):
    for exchange in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        typed, *shown = exchange.splitlines()
        output = run_command(typed, command, monkeypatch)
        unread = (line.split() for line in output.splitlines())
        for line in shown:
            assert line == "..." or line.split() in unread, f"{typed}\ndoes not print\n{line}\nbut\n{output}"


def run_python(text, names, page):
    if ">>>" not in text:
        exec(compile(text, str(page), "exec"), names)
        return
    session, report = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0), []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(session, out=report.append, clear_globs=False).failed, "".join(report)
    names.update(session.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, command, monkeypatch):
    matplotlib.use("agg")
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for language, details, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title := re.search(r'title="(.+?)"', details):
            Path(title[1]).write_text(text, encoding="utf-8")
        elif language in ("python", "pycon"):
            run_python(text, names, page)
        elif language in ("sh", "bash", "shell"):
            for line in text.replace("\\\n", " ").splitlines():
                run_command(line, command, monkeypatch)
        elif language == "console":
            run_console(text, command, monkeypatch)


def prose_of(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], path


def test_the_examples_of_the_docstrings_run():
    modules = [importlib.import_module(m.name) for m in pkgutil.walk_packages(kconnect.__path__, "kconnect.")]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.attempted for result in results) and not any(result.failed for result in results)
