import pytest

from scstudio.core.study.records import StudyData
from scstudio.runner.workers.cluster import needed_plugins


@pytest.mark.parametrize("key", ["policy", "simulation.policy"])
def test_a_worker_needs_the_policies_that_the_study_chooses(key):
    study = StudyData()
    study.add_stage("Shop", {key: "min-max"})
    assert set(needed_plugins(["simulation"], [study])) == {"", "simulation", "min-max"}
