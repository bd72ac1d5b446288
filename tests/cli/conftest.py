import pytest

from subrips import cli


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder, for its status, its output and its notices."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            status = cli.main(arguments)
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run
