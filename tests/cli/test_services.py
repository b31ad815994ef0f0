"""The files for services that the tests cannot reach keep to those services' rules."""

import json
import os
import re
import shutil
from pathlib import Path

from kit import ROOT, run


def test_no_nightly_run_stores_the_corpus_twice():
    head, _, body = (ROOT / ".github/workflows/fuzz-nightly.yml").read_text().partition("\njobs:")
    jobs = re.split(r"\n  \w+:\n", body)
    storing = [job for job in jobs if re.search(r"mode: (batch|prune)", job)]
    schedules = [re.findall(r"github.event.schedule == ('.*?')", job) for job in storing]
    assert sorted(schedules) == sorted([cron] for cron in set(re.findall(r"cron: (.*)", head)))
    for job in storing:
        assert len(json.loads(re.search(r"sanitizers: '(.*)'", job)[1])) == 1


def test_the_dockerfile_has_the_licence_header_that_oss_fuzz_asks_for():
    dockerfile = (ROOT / "ci/oss-fuzz/Dockerfile").read_text()
    assert "http://www.apache.org/licenses/LICENSE-2.0" in dockerfile


def test_ubuntu_is_asked_for_s390x_at_its_ports_archive():
    Path("ci").mkdir()
    shutil.copy(ROOT / "ci" / "cross-jansson", "ci")
    Path("ci/apt-get").write_text(
        '#!/bin/sh\nfor word; do case $word in *SourceList=*) cat "${word#*=}";; esac; done; exit 1'
    )
    Path("ci/apt-get").chmod(0o755)
    release = Path("os-release").resolve()
    release.write_text("ID=ubuntu\nVERSION_CODENAME=noble\nHOME_URL=https://www.example.invalid/\n")
    settings = {"OS_RELEASE": str(release), "PATH": f"{Path('ci').resolve()}:{os.environ['PATH']}"}
    ports = "http://ports.example.invalid/ubuntu-ports noble main"
    assert ports in run("ci/cross-jansson", "s390x", env=settings).stdout
    assert ports not in run("ci/cross-jansson", "i386", env=settings).stdout
