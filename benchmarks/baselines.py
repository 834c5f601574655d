"""The scripts that a user writes today. Run as `python benchmarks/baselines.py NAME ARGUMENT...`."""

import json
import os
import subprocess
import sys
import tempfile


def _objects(root):
    for folder, folders, files in os.walk(root):
        if "inventory.json" in files:
            folders.clear()
            yield folder


def images(obj):
    """pygfried on every file, one `convert` per image, ocfl-py for the version. No verification, no fsync."""
    import ocfl
    import pygfried

    with open(f"{obj}/inventory.json", "rb") as stream:
        inventory = json.load(stream)
    with tempfile.TemporaryDirectory() as out:
        made = []
        for digest, names in inventory["versions"][inventory["head"]]["state"].items():
            path = f"{obj}/{inventory['manifest'][digest][0]}"
            if pygfried.identify(path) == "fmt/116":
                made.append(names[0].removesuffix("bmp") + "tif")
                subprocess.run(["convert", path, f"{out}/{made[-1]}"], check=True)
        writer = ocfl.Object()
        metadata = ocfl.VersionMetadata(message="Migration", name="Archive", address="mailto:a@example.org")
        version = writer.start_new_version(
            objdir=obj, srcdir=out, metadata=metadata, carry_content_forward=True
        )
        for name in made:
            version.add(name, name)
        writer.write_new_version(version)


def pdfa(folder):
    """Ghostscript, then veraPDF, both started for each file."""
    with tempfile.TemporaryDirectory() as out:
        for name in sorted(os.listdir(folder)):
            options = ["-q", "-dPDFA=2", "-dPDFACompatibilityPolicy=1", "-sColorConversionStrategy=RGB"]
            subprocess.run(
                ["gs", *options, "-sDEVICE=pdfwrite", "-o", f"{out}/a.pdf", f"{folder}/{name}"],
                capture_output=True,
            )
            subprocess.run(["verapdf", "-f", "2b", f"{out}/a.pdf"], capture_output=True)


def office(folder):
    """`soffice --convert-to`, started for each file, with one profile."""
    with tempfile.TemporaryDirectory() as out:
        for name in sorted(os.listdir(folder)):
            start = ["soffice", f"-env:UserInstallation=file://{out}/profile", "--headless"]
            subprocess.run(
                [*start, "--convert-to", "odt", "--outdir", out, f"{folder}/{name}"],
                capture_output=True,
                check=True,
            )


def xml(root, rules):
    """Only the three lxml calls, and writing the results."""
    from lxml import etree, isoschematron

    transform, schema = etree.XSLT(etree.parse(f"{rules}/s.xsl")), etree.XMLSchema(file=f"{rules}/s.xsd")
    schematron = isoschematron.Schematron(file=f"{rules}/s.sch")
    for obj in _objects(root):
        result = transform(etree.parse(f"{obj}/v1/content/a.xml"))
        schema.assertValid(result)
        schematron.assertValid(result)
        with open(f"{obj}/out.xml", "wb") as stream:
            stream.write(bytes(result))


def parse(root):
    """Only parsing each inventory and each record file."""
    for obj in _objects(root):
        with open(f"{obj}/inventory.json", "rb") as stream:
            inventory = json.load(stream)
        paths = [
            path for paths in inventory["manifest"].values() for path in paths if path.endswith(".jsonl")
        ]
        paths += [
            f"extensions/NNNN-indexer/metadata/indexer_{version}.jsonl" for version in inventory["versions"]
        ]
        for path in paths:
            with open(f"{obj}/{path}", "rb") as stream:
                for line in stream:
                    json.loads(line)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
