import pytest

import subrips


@pytest.fixture
def read_text(tmp_path):
    def run(text, name="data", **options):
        (tmp_path / name).write_text(text)
        return subrips.read(tmp_path / name, **options)

    return run
