import hashlib
import io
import json
import zipfile

import pandas as pd
import pytest
from outsample.archive.verify import MismatchError, _compare
from outsample.cli import app
from projects import make_project, small_config, snakemake, snapshot
from typer.testing import CliRunner

TESTS = "results/snapshot/mine/tests.csv"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    models = {"walk": {"kind": "no_change"}, "bought": {"kind": "direct", "predictors": "X"}}
    config = small_config(
        series={"X": {"file": "x.csv", "obtain": "Buy it."}}, models=models, horizons=[1]
    )
    folder = make_project(tmp_path_factory.mktemp("project"), config)
    snapshot("GS10").to_csv(folder / "data/local/x.csv", index_label="date", header=["x"])
    snakemake(folder, "archive")
    return folder


@pytest.fixture
def members(project):
    with zipfile.ZipFile(project / "archives/outsample-snapshot.zip") as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def verify(tmp_path, members, *arguments, resealed=False):
    if resealed:
        manifest = json.loads(members["archive.json"])
        manifest["files"] = {
            name: hashlib.sha256(members[name]).hexdigest() for name in manifest["files"]
        }
        members["archive.json"] = json.dumps(manifest).encode()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return CliRunner().invoke(
        app, ["verify", str(tmp_path / "a.zip"), "--cores", "2", *map(str, arguments)]
    )


def test_it_holds_everything_but_the_restricted_file_which_it_lists(members, project, tmp_path):
    expected = {
        "requirements.lock",
        "config.yaml",
        "Snakefile",
        "workflow/outsample/cli.py",
        "data/snapshot/CPIAUCSL.csv",
        TESTS,
        "reports/snapshot/index.html",
    }
    assert expected <= members.keys() and "data/local/x.csv" not in members
    readme, digest = (
        members["README.md"].decode(),
        hashlib.sha256((project / "data/local/x.csv").read_bytes()).hexdigest(),
    )
    assert (
        f"| data/local/x.csv | {digest} | Buy it. |" in readme
        and "accuracy_cpi_rolling.csv` | `write_study_report`" in readme
    )
    assert not any(str(project).encode() in content for content in members.values())
    result = verify(tmp_path, members)
    assert result.exit_code == 2 and "Buy it." in result.stderr


def test_it_rebuilds_to_the_same_numbers(members, project, tmp_path):
    result = verify(tmp_path, members, "--data", project / "data/local")
    assert result.exit_code == 0, result.output
    assert "numbers agree with a rebuild of mine" in result.stdout


def test_a_tampered_input_fails_its_checksum_and_if_resealed_the_rebuild(
    members, project, tmp_path
):
    name, manifest = "data/snapshot/CPIAUCSL.csv", "data/snapshot/manifest.json"
    original = members[name]
    members[name] = original.replace(b"296.761", b"296.762")
    result = verify(tmp_path, members)
    assert result.exit_code == 1 and f"{name} does not match its checksum" in result.stderr
    members[manifest] = members[manifest].replace(
        *(hashlib.sha256(data).hexdigest().encode() for data in (original, members[name]))
    )
    result = verify(tmp_path, members, "--data", project / "data/local", resealed=True)
    assert result.exit_code == 1
    assert (
        "forecasts.parquet, row 93 (cpi, walk, rolling, 1, 2022-08-01" in result.stderr
        and "column actual" in result.stderr
    )


def test_a_tampered_result_is_named(members, project, tmp_path):
    table = pd.read_csv(io.BytesIO(members[TESTS]))
    table.loc[1, "pvalue"] *= 1.0001
    members[TESTS] = table.to_csv(index=False).encode()
    assert f"{TESTS} does not match its checksum" in verify(tmp_path, members).stderr
    (tmp_path / TESTS).parent.mkdir(parents=True)
    (tmp_path / TESTS).write_bytes(members[TESTS])
    with pytest.raises(
        MismatchError,
        match=r"tests.csv, row 2 \(cpi, recent, rolling, 1, dm, bought\), column pvalue",
    ):
        _compare(tmp_path, project, TESTS, 1e-6)


@pytest.mark.parametrize(
    "name",
    [
        "../escaped.txt",
        "data/../../escaped.txt",
        "/escaped.txt",
        "C:\\escaped.txt",
        "..\\escaped.txt",
    ],
)
def test_a_member_that_leaves_the_folder_is_refused(members, tmp_path, name):
    result = verify(tmp_path, members | {name: b"x"})
    assert result.exit_code == 2 and "leads out of its folder" in result.stderr


def test_a_newer_format_an_unlisted_file_and_the_archives_own_code_are_refused(
    members, project, tmp_path
):
    newer = members["archive.json"].replace(b'"format_version": 1', b'"format_version": 2')
    assert "format version 2" in verify(tmp_path, members | {"archive.json": newer}).stderr
    assert (
        "extra.txt is not in the manifest" in verify(tmp_path, members | {"extra.txt": b""}).stderr
    )
    members["config.yaml"] = members["config.yaml"].replace(
        b"kind: direct", b"kind: custom\n        estimator: sklearn.linear_model.Ridge"
    )
    assert (
        "--run-code"
        in verify(tmp_path, members, "--data", project / "data/local", resealed=True).stderr
    )
