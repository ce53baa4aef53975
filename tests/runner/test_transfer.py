import pickle
from operator import itemgetter

from scstudio.runner.workers.process import Worker
from scstudio.runner.workers.transfer import Packer, unpack_studies
from tests.companies import distributor


def test_a_large_study_is_sent_once_and_then_only_its_changes():
    packer, study, sizes = Packer(), distributor(600), []
    for edit in (
        lambda: None,
        lambda: study.set_values({"s1": {"lead_time": 99}}, {"l2": {"lead_time": None}}),
        lambda: study.remove(["s7"]),
        lambda: study.add_link(study.add_stage("New"), "s1"),
    ):
        edit()
        sizes.append(len(data := packer.pack([study, distributor(1)])))
        received, small = pickle.loads(unpack_studies(data)[0])
        assert (received, small) == (study, distributor(1)) and list(received.stages) == list(study.stages)
        received.remove(["s2"])  # what a solver does to its copy must not reach the next request
    assert max(sizes[1:]) < sizes[0] / 50


def test_a_worker_keeps_step_through_a_request_that_cannot_be_sent_and_a_restart():
    study, other = distributor(600), distributor(700)
    with Worker() as worker:
        assert worker.call(itemgetter(0), [study]) == study
        study.rename_stage("s1", "Renamed")
        worker.submit_call(itemgetter(0), [study, lambda: None], lambda event: None)
        assert worker.call(list, [study, other, study]) == [study, other, study]
        worker.stop()
        assert worker.call(itemgetter(0), [study]) == study
