import pytest

import dcmrank as dr


@pytest.fixture
def read(tmp_path):
    """Reads a file with this content."""

    def read_content(content, name="graph.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return dr.read_graph(tmp_path / name, **options)

    return read_content
