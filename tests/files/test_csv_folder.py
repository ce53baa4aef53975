import pytest

import scstudio
from tests.support import inputs_of, make_study, refusal, write_folder

STAGES = "name,lead_time,cost_added,service_level\nMühle,3,1200.5,\n007,0,2,0.95\n"
LINKS = "source,target\nMühle,007\n"
EXPECTED = [{"lead_time": 3, "cost_added": 1200.5}, {"lead_time": 0, "cost_added": 2, "service_level": 0.95}]


@pytest.mark.parametrize(
    ("stages", "encoding"),
    [
        *[(STAGES, encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")],
        (STAGES.replace("\n", "\r"), "utf-8"),
        (STAGES.replace(",", "\t"), "utf-8"),
        (STAGES.replace(",", ";").replace(".", ","), "utf-8"),
        ("sep=;\n" + STAGES.replace(",", ";"), "utf-8"),
        ("Plan for 2026, draft\n\n" + STAGES.replace("\n", ",,\n,,,\n"), "utf-8"),
        (STAGES.replace(",", " , ").replace("ü", "u\u0308"), "utf-8"),
        (STAGES.replace("name,lead_time", "NAME,Lead Time (days)").replace("0.95", "95%"), "utf-8"),
        (STAGES.replace("1200.5", '"$1,200.50"'), "utf-8"),
    ],
)
def test_files_as_people_save_them(tmp_path, stages, encoding):
    study = scstudio.open_study(write_folder(tmp_path, stages, LINKS, encoding))
    assert study.links == [("Mühle", "007")]
    assert [study.stage(name) for name in study.stages] == EXPECTED


def test_every_problem_is_reported_at_once_with_its_place(tmp_path):
    stages = "name,lead_time,cost_added,service_level\nMill,-3,tbd,\nShop,1,1,100\nMill,1,1,\n,1,1,\nDepot,1,1,5,9\n"
    links = "source,target\nMil1,Shop\nMill,Shop\nShop,Mill\n"
    lines = refusal(scstudio.open_study, write_folder(tmp_path, stages, links)).splitlines()
    assert [line.split(": ")[0] for line in lines] == [
        "stages.csv, row 2 ('Mill'), column lead_time",
        "stages.csv, row 2 ('Mill'), column cost_added",
        "stages.csv, row 3 ('Shop'), column service_level",
        "stages.csv, row 4, column name",
        "stages.csv, row 5, column name",
        "stages.csv, row 6",
        "links.csv, row 2, column source",
        "links.csv",
    ]
    assert "Did you mean 'Mill'" in lines[6] and "loop" in lines[7]


@pytest.mark.parametrize(
    ("stages", "words"),
    [
        ('name,cost_added\nA,"1,200"\n', "1200 or 1.200"),
        ("name;cost_added\nA;1.200\n", "1200 or 1.200"),
        ("name,lead_time,Lead time\nA,1,2\n", "same as column 2"),
        ("name,cost_added (%)\nA,25\n", "percentage"),
        ("name,demand_mean (000s)\nA,1\n", "scale"),
        ('name,lead_time\n"A,1\nB,2\n', "never closed"),
        ("colour,lead_time\nA,1\n", "No header row"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, stages, words):
    assert words in refusal(scstudio.open_study, write_folder(tmp_path, stages))


def test_an_unused_column_is_named_and_a_headers_period_is_adopted(tmp_path):
    study = scstudio.open_study(write_folder(tmp_path, "name,Lead time (weeks),cost_aded\nA,1,2\n"))
    assert study.settings() == {"period": "week"}
    assert study.notices == ["stages.csv: column 'cost_aded' is not used. Did you mean 'cost_added'?"]


def test_a_round_trip_changes_nothing_and_text_stays_text(tmp_path):
    stages = {"=1+1": {"lead_time": 1.234, "weights": [1, 2.5]}, '\'@a,"b"': {"item": "-5", "fixed_service_time": 0}}
    study = make_study(stages, [(*stages, {"units": 1234})], holding_rate="150%", time_step=0.125, currency="€")
    study.save(tmp_path / "tables")
    assert "\n'=1+1," in (tmp_path / "tables/stages.csv").read_text(encoding="utf-8")
    assert inputs_of(scstudio.open_study(tmp_path / "tables")) == inputs_of(study)


def test_a_total_row_is_no_stage(tmp_path):
    study = scstudio.open_study(write_folder(tmp_path, STAGES + "Total,3,1202.5,\n```\n", LINKS))
    assert study.stages == ["Mühle", "007"] and "'Total'" in study.notices[0]


def test_one_stray_byte_does_not_garble_every_accent(tmp_path):
    (tmp_path / "a.csv").write_bytes("name,item\nMühle,Café\nÉcole,".encode() + b"\xff\n")
    assert refusal(scstudio.open_study, tmp_path / "a.csv").startswith("a.csv, line 3")
