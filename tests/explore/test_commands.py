import json

import pandas as pd
import pytest

import littoral

HEAD = 'format = 1\nmodel = "two-species"\n'


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ("run two-species", "outcomes"),
        ("compare two-patch", "scenarios"),
        ("msy two-patch", "patches"),
        ("control two-species --set N=3", "harvests"),
        ("sweep two-species", "best"),
        ("sweep two-species --vary harvest=0.1:1:9 --vary delay=0:4:5 --vary strategy=1,2", "best"),
        (
            "sweep two-species --vary harvest_x=0.1:1:9 --vary a1=1:2:5 --outcome persistence",
            "best",
        ),
        ("sweep two-species --vary threshold=1e6:2e6:3", "failures"),
        ("sample two-patch --runs 64 --sensitivity --compare --limit biomass<8e6", "sensitivity"),
        ("optimize two-patch --against biomass --runs 200", "front"),
        ("calibrate two-patch --vary harvest=0:1 --target biomass=1e7 --runs 80", "parameters"),
    ],
)
def test_each_question_answers_in_json_and_in_a_report(cli, tmp_path, line, key):
    done = cli(*line.split(), "--json", "--out", tmp_path / "report.html")
    assert json.loads(done.out)[key]
    assert "Parameter" in (tmp_path / "report.html").read_text()


def test_a_copied_example_runs_and_is_not_overwritten(cli, tmp_path):
    assert cli("new", "two-species", tmp_path).code == 0
    assert cli("new", "two-species", tmp_path).code == 2
    cli(
        "run",
        tmp_path / "two-species.toml",
        "--set",
        "Harvest X=0.4",
        "--out",
        tmp_path / "run.csv",
    )
    assert list(pd.read_csv(tmp_path / "run.csv"))[:3] == ["time", "x", "y"]


def test_every_example_is_described_and_can_be_inspected(cli):
    for name, about in littoral.list_examples().items():
        assert about
        assert cli("inspect", name).code == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "[paramters]\na1 = 1", ["line 3", '"parameters"']),
        (HEAD + "[parameters]\nharvst = 1", ["line 4", '"harvest"']),
        (HEAD + "[parameters]\na1 = 0,5", ["line 4", "point for decimals"]),
        (HEAD + "[scenarios.bad]\nK = -1", ["line 4", "above 0"]),
        (HEAD + "[parameters]\nK = [1]", ["line 4", "must be a number"]),
        (HEAD.replace("1", "2"), ["format 1"]),
        ('model = "patches"', ["format = 1"]),
        (
            'format = 1\nmodel = "patches"\n[[patches]]\nname = "a"\nr = 1\nunfishd = 3',
            ["line 6", '"unfished"'],
        ),
        (HEAD + "a = " + "[" * 5000, ["nest too deeply"]),
    ],
)
def test_a_bad_study_gets_its_place_and_a_remedy(cli, tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text)
    done = cli("run", tmp_path / "study.toml")
    assert done.code == 2
    assert all(word in done.err for word in ["study.toml", *words]), done.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run two-species --set strategy=7", "at most 6"),
        ("run two-species --set a1", "NAME=VALUE"),
        ("run two-species --scenario periodc", '"periodic"'),
        ("sweep two-species --vary harvest=0:1", "COUNT"),
        ("sweep two-species --outcome totl", '"total"'),
        ("sample two-species --vary a1=normal(1)", "normal(MEAN, SD)"),
        ("msy two-species", "patch models"),
        ("calibrate two-species --vary a1=0:1", "--data"),
    ],
)
def test_bad_flags(cli, line, words):
    done = cli(*line.split())
    assert (done.code, done.out) == (2, "")
    assert words in done.err
