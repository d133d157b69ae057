"""Tests that missing test data skips a test only when there is no data folder at all."""

import pytest

import support


@pytest.fixture(params=["named", "default"])
def data_folder(request, tmp_path, monkeypatch):
    monkeypatch.setenv("ISOROUTE_TEST_DATA", str(tmp_path) if request.param == "named" else "")
    if request.param == "default":
        monkeypatch.setattr(support, "DEFAULT_DATA_FOLDER", tmp_path)
    return tmp_path


def find_outcome(name):
    """Return the file's path, or the type of the exception that ends the test."""
    try:
        return support.require_public_file(name)
    except (pytest.fail.Exception, pytest.skip.Exception) as outcome:
        return type(outcome)


def test_a_file_that_the_data_folder_lacks_fails_the_test(data_folder):
    (data_folder / "present.tle").touch()
    assert find_outcome("present.tle") == data_folder.resolve() / "present.tle"
    assert find_outcome("missing.tle") is pytest.fail.Exception


def test_an_absent_data_folder_skips_the_test_unless_it_was_named(tmp_path, monkeypatch):
    monkeypatch.setattr(support, "DEFAULT_DATA_FOLDER", tmp_path / "absent")
    monkeypatch.delenv("ISOROUTE_TEST_DATA", raising=False)
    assert find_outcome("a.tle") is pytest.skip.Exception
    monkeypatch.setenv("ISOROUTE_TEST_DATA", str(tmp_path / "absent"))
    assert find_outcome("a.tle") is pytest.fail.Exception
