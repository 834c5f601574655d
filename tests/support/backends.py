"""Every writable back end behind the same three calls, none of which uses the code under test."""

import uuid
from concurrent.futures import ThreadPoolExecutor

from tests.support.objects import files_in


class Backend:
    def put(self, folder, name="object"):
        """Store a folder's files, and return the target that names them."""
        with ThreadPoolExecutor(8) as threads:
            list(threads.map(lambda item: self.write(f"{name}/{item[0]}", item[1]), files_in(folder).items()))
        return self.target(name)

    def get(self, folder, name="object"):
        for path, data in self.read(name).items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(data)
        return folder


class Local(Backend):
    def __init__(self, folder):
        self.folder = folder

    def write(self, path, data):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_bytes(data)

    def read(self, name):
        assert all(any(path.iterdir()) for path in (self.folder / name).rglob("*") if path.is_dir()), (
            "empty directory"
        )
        return files_in(self.folder / name)

    def target(self, name):
        return self.folder / name


class OcflPy(Local):
    def target(self, name):
        import ocfl

        return ocfl.Object(path=str(self.folder / name))


class S3(Backend):
    def __init__(self, client, prefix, name="archive"):
        self.client, self.prefix, self.name = client, prefix, name

    def write(self, path, data):
        self.client.put_object(Bucket=self.name, Key=f"{self.prefix}/{path}", Body=data)

    def read(self, name):
        start = f"{self.prefix}/{name}/"
        pages = self.client.get_paginator("list_objects_v2").paginate(Bucket=self.name, Prefix=start)
        keys = [item["Key"] for page in pages for item in page.get("Contents", ())]
        assert not any(key.endswith("/") for key in keys), "folder marker"
        return {
            key.removeprefix(start): self.client.get_object(Bucket=self.name, Key=key)["Body"].read()
            for key in keys
        }

    def target(self, name):
        return f"s3://{self.name}/{self.prefix}/{name}"

    def open_uploads(self):
        """The key and id of each multipart upload that is neither completed nor aborted."""
        reply = self.client.list_multipart_uploads(Bucket=self.name, Prefix=f"{self.prefix}/")
        return sorted((each["Key"], each["UploadId"]) for each in reply.get("Uploads", ()))


class Fsspec(Backend):
    def __init__(self):
        import fsspec

        self.fs, self.root = fsspec.filesystem("memory"), f"/{uuid.uuid4().hex}"

    def put(self, folder, name="object"):
        for path, data in files_in(folder).items():
            self.fs.pipe_file(f"{self.root}/{name}/{path}", data)
        return self.target(name)

    def read(self, name):
        start = f"{self.root}/{name}/"
        return {path.removeprefix(start): self.fs.cat_file(path) for path in self.fs.find(start)}

    def target(self, name):
        from fsspec.implementations.dirfs import DirFileSystem

        return DirFileSystem(f"{self.root}/{name}", self.fs)


class PyFilesystem(Backend):
    def __init__(self):
        from fs.memoryfs import MemoryFS

        self.fs = MemoryFS()

    def write(self, path, data):
        self.fs.makedirs(path.rpartition("/")[0], recreate=True)
        self.fs.writebytes(path, data)

    def read(self, name):
        return {
            path.removeprefix(f"/{name}/"): self.fs.readbytes(path) for path in self.fs.walk.files(f"/{name}")
        }

    def target(self, name):
        return self.fs.opendir(name)


def backend_for(kind, request, tmp_path):
    if kind == "s3":
        return request.getfixturevalue("bucket")
    if kind in ("local", "ocfl-py"):
        return (Local if kind == "local" else OcflPy)(tmp_path / "stored")
    return Fsspec() if kind == "fsspec" else PyFilesystem()
