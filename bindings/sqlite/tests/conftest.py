import os

import pytest
from support import connect

# `make test-sqlite-new` preloads a newer SQLite into Python. The shell refuses any but its own.
os.environ.pop("LD_PRELOAD", None)


@pytest.fixture
def db():
    connection = connect()
    yield connection
    connection.close()


@pytest.fixture
def file_db(tmp_path):
    connection = connect(tmp_path / "t.db")
    connection.execute("PRAGMA synchronous = OFF")
    yield connection
    connection.close()
