import json
import os
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scstudio
from scstudio.core.study.records import StudyData
from scstudio.files import study_file
from tests.support import ROOT, python, refusal

SAVED = (ROOT / "tests/studies/format-1-safety-stock.scstudy").read_bytes().replace(b"\r\n", b"\n")


@pytest.mark.parametrize("path", sorted((ROOT / "tests/studies").iterdir()), ids=lambda path: path.name)
def test_a_released_study_opens_whole(path):
    saved = path.read_bytes().replace(b"\r\n", b"\n")
    assert study_file.to_bytes(study_file.from_bytes(saved, "a")) == saved.replace(b'"version": 1', b'"version": 2')
    assert scstudio.open_study(path).check(json.loads(saved)["model"]) == []


def test_one_edit_changes_one_line(kodak):
    before = study_file.to_bytes(kodak._data).splitlines()
    kodak.set_stage("Camera", lead_time=61)
    assert sum(a != b for a, b in zip(before, study_file.to_bytes(kodak._data).splitlines(), strict=True)) == 1


@given(st.text(st.characters()), st.floats(allow_nan=False, allow_infinity=False))
def test_any_name_and_number_survive(name, number):
    study = StudyData(title=name)
    study.add_stage(name, {"lead_time": number}, (0.5, -3.0))
    assert study_file.from_bytes(study_file.to_bytes(study), "a") == study


@pytest.mark.parametrize(
    ("damaged", "words"),
    [
        (b"", "empty"),
        (SAVED[:700], "line 1"),
        (b"[1]", "not a study"),
        (b"[" * 100_000, "nested"),
        (SAVED.replace(b'"version": 1', b'"version": 99'), "Upgrade"),
        (SAVED.replace(b'"target": "s8"', b'"target": "s9"'), "link 'l7'"),
        (SAVED.replace(b'"id": "s2"', b'"id": "s1"'), "used twice"),
        (SAVED.replace(b'"name": "Camera"', b'"name": 7'), "'stages', entry 1, 'name'"),
        (SAVED.replace(b'"name": "Camera"', b'"name": "A", "name": "B"'), "stands twice"),
        (SAVED.replace(b"750", b"NaN"), "finite"),
        (SAVED.replace(b"Camera", b"Cam\xe9ra"), "UTF-8"),
    ],
    ids=range(11),
)
def test_a_damaged_file_is_refused_with_the_place(damaged, words):
    text = refusal(study_file.from_bytes, damaged, "plan.scstudy")
    assert words in text and "plan.scstudy" in text


@given(
    st.integers(0, len(SAVED) - 1),
    st.integers(0, 40),
    st.sampled_from([b"", b"[]", b"{}", b"null", b'"x"', b"-1", b","]),
)
def test_any_damage_is_read_or_refused(start, length, inserted):
    try:
        study = study_file.from_bytes(SAVED[:start] + inserted + SAVED[start + length :], "a")
    except scstudio.InputError as error:
        assert error.problems
    else:
        assert json.loads(study_file.to_bytes(study))["version"] == study_file.FORMAT_VERSION


def test_a_wrong_value_opens_and_is_refused_only_when_run(tmp_path):
    path = tmp_path / "a.scstudy"
    path.write_bytes(SAVED.replace(b'"lead_time": 40', b'"lead_time": "soon"').replace(b"0.95", b"1"))
    text = refusal(scstudio.open_study(path).run, "safety-stock")
    assert "'Circuit board', lead_time: 'soon'" in text and "'Ship to customer', service_level" in text


@pytest.mark.skipif(sys.platform == "win32", reason="limits the file size with setrlimit")
def test_a_failed_save_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "a.scstudy"
    path.write_bytes(SAVED)
    code = (
        "import resource, sys; from scstudio.cli.main import main;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500));"
        f"sys.exit(main(['convert', 'example:kodak-camera', {str(path)!r}]))"
    )
    done = python("-B", "-c", code)
    assert done.code == 2 and "could not be written" in done.err
    assert path.read_bytes() == SAVED and list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions and links")
def test_saving_keeps_a_link_and_the_permissions(kodak, tmp_path):
    real, link = tmp_path / "real.scstudy", tmp_path / "link.scstudy"
    real.touch(0o640)
    link.symlink_to(real)
    kodak.save(link)
    assert link.is_symlink() and real.stat().st_size and os.stat(real).st_mode & 0o777 == 0o640  # noqa: PTH116
