import pytest

import subrips


@pytest.fixture
def read_text(tmp_path):
    def run(text, name="data", **options):
        (tmp_path / name).write_text(text)
        return subrips.read(tmp_path / name, **options)

    return run


@pytest.fixture(params=["csv", "xlsx", "parquet"])
def save(request, tmp_path):
    """Write a data frame in each of the usual forms of a table, and give the path."""

    def run(frame):
        path = tmp_path / f"data.{request.param}"
        writer = {"csv": frame.to_csv, "xlsx": frame.to_excel, "parquet": frame.to_parquet}
        writer[request.param](path, index=False)
        return path

    return run
