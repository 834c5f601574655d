import os
import shutil
import socket
import time
import uuid

import pytest
from hypothesis import settings

from ocfl_migration.workers.pool import WorkerPool
from tests.support.helpers import free_port, started, wait_for
from tests.support.objects import make_object, make_root, picture

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("seeded")
# It takes most of a second for each file. The tests that are about validity turn it on again.
os.environ.setdefault("OCFL_MIGRATION_MEDIACONCH", "off")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests that are marked slow")


def pytest_collection_modifyitems(config, items):
    """Slow tests are deselected, not skipped, because a skip fails in CI. Naming them with -m runs them."""
    if config.getoption("--slow") or config.getoption("-m"):
        return
    config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
    items[:] = [item for item in items if not item.get_closest_marker("slow")]


def pytest_report_header():
    second = "and by rocfl" if shutil.which("rocfl") else "only; put rocfl on PATH to have it judge them too"
    return f"written objects are validated by ocfl-py {second}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"nothing may be skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def own_ledger(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("OCFL_MIGRATION_LEDGER", str(tmp_path_factory.mktemp("ledger") / "ledger.sqlite"))


@pytest.fixture(scope="session")
def pool():
    """Warm workers, for tests that run the job for one object many times."""
    with WorkerPool(1, None) as pool:
        yield pool


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    """SeaweedFS on loopback. Yields the environment that points a client at it."""
    weed = shutil.which("weed")
    if not weed:
        pytest.skip("needs SeaweedFS: with micromamba on PATH, run scripts/install-tools")
    folder, port = tmp_path_factory.mktemp("seaweed"), free_port()
    (folder / "s3.json").write_text(
        '{"identities": [{"name": "test", "credentials": [{"accessKey": "test", "secretKey": "test"}],'
        ' "actions": ["Admin", "Read", "Write", "List"]}]}'
    )
    ports = [
        f"-{part}.port{kind}={free_port()}"
        for part in ("master", "volume", "filer")
        for kind in ("", ".grpc")
    ]
    arguments = [
        weed,
        "server",
        f"-dir={folder}",
        "-ip=127.0.0.1",
        "-ip.bind=127.0.0.1",
        "-master.telemetry=false",
    ]
    arguments += [
        "-s3",
        f"-s3.port={port}",
        f"-s3.port.grpc={free_port()}",
        f"-s3.config={folder}/s3.json",
        *ports,
    ]
    arguments += ["-s3.port.iceberg=0", "-master.volumeSizeLimitMB=512", "-volume.max=50"]
    environment = {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}", "AWS_DEFAULT_REGION": "us-east-1"}
    environment |= {
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_EC2_METADATA_DISABLED": "true",
    }

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with open(folder / "log", "wb") as log, started(*arguments, stdout=log, stderr=log, cwd=folder):
        wait_for(listening, 90)
        with pytest.MonkeyPatch.context() as patch:
            for name, value in environment.items():
                patch.setenv(name, value)
            import botocore.session

            client = botocore.session.get_session().create_client("s3")
            time.sleep(0.5)
            client.create_bucket(Bucket="archive")
            client.put_object(Bucket="archive", Key="ready", Body=b"ready")
            yield client


@pytest.fixture
def bucket(s3_server):
    from tests.support.backends import S3

    return S3(s3_server, uuid.uuid4().hex[:8])


@pytest.fixture
def bitmap_root(tmp_path):
    folder = make_root(tmp_path / "root")
    for number in range(4):
        make_object(folder / f"o{number}", {f"{n}.bmp": picture(10 * number + n) for n in range(10)})
    make_object(
        folder / "rare",
        {"large.bmp": picture(size=(300, 300)), "a.gif": picture(form="GIF"), "a.txt": b"words\n"},
    )
    return folder
