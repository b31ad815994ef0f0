"""The manual's links lead somewhere, its examples work, and it leaves nothing public out."""

import json
import re
from pathlib import Path

import pytest
from kit import LIBRARY, ROOT, bufcheck, succeed, summary

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text()


def test_every_case_passes():
    count = 0
    for text in blocks(MANUAL, "json"):
        while text.startswith('{"bufcheck": 1, "op"'):
            case, end = json.JSONDecoder().raw_decode(text)
            Path(f"{count}.json").write_text(json.dumps(case))
            text, count = text[end:].lstrip(), count + 1
    assert count > 4
    assert bufcheck("replay", ".").returncode == 0


def test_the_adapter_is_clean():
    Path("mine.c").write_text(blocks((ROOT / "docs" / "adapters.md").read_text(), "c")[0])
    assert summary("check", "--adapter", "mine.c", "--cases", 3000, status=0)["cases"] == 3000


def test_the_library_example_prints_what_it_says():
    Path("main.c").write_text(blocks((ROOT / "docs" / "library.md").read_text(), "c")[0])
    succeed("cc", "-I", ROOT / "include", "main.c", LIBRARY)
    assert succeed("./a.out") == "cbafed\n"


def test_every_function_flag_and_target_is_named():
    headers = "".join(path.read_text() for path in (ROOT / "include" / "bufcheck").iterdir())
    names = re.findall(r"^BC_API [^(]*?(\w+)\(", headers, re.MULTILINE)
    names += re.findall(r"^#define (BC_(?!API)\w+)", headers, re.MULTILINE)
    names += [target["name"] for target in summary("check", "--cases", 50, status=0)["targets"]]
    assert [name for name in names if not re.search(rf"\b{name}\b", MANUAL)] == []
