from dataclasses import replace

import pytest

from scstudio.api import Problem
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import Units
from scstudio.host.registry import installed
from scstudio.tables.headers import keys_for_header


def test_hint_is_another_name_for_mend():
    problem = Problem("It is blank.", hint="Enter it.")
    assert problem == Problem("It is blank.", "Enter it.") and problem.hint == problem.mend == "Enter it."
    assert replace(problem, mend="").hint == ""


@pytest.mark.parametrize("scope", ["stage", "link"])
def test_every_shared_label_and_former_label_is_read_as_a_header(scope):
    for name, field in SHARED_FIELDS[scope].items():
        for label in (field.label, *field.former_labels):
            for header in (label, Units().heading(label, field.unit)):
                assert name in keys_for_header(header, scope, installed().catalog), header
