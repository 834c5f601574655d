"""A served rule's `require` holds on both sides."""

import httpx

from ocfl_migration import load_rules
from tests.service.test_service import served
from tests.support.helpers import FIXTURES
from tests.support.objects import picture


def test_the_service_refuses_and_its_clients_require_the_same(tmp_path):
    rule = '[[rule]]\nid = "r"\nformats = ["jpeg"]\nconverter = "tiff"\nrequire = { colour = "RGB" }\n'
    (tmp_path / "r.toml").write_text(rule)
    cmyk = (FIXTURES / "cmyk/object/v1/content/poster.jpg").read_bytes()
    with served("--rules", tmp_path / "r.toml") as url:
        refused, passed = (
            httpx.post(f"{url}/convert/r?name=a.jpg", content=content, timeout=120)
            for content in (cmyk, picture(form="JPEG"))
        )
        (listed,) = load_rules(url)
    assert (refused.status_code, refused.json()["code"]) == (422, "requirement-not-met")
    assert passed.status_code == 200
    assert list(map(str, next(listed.routes).require)) == ['colour = "RGB"']
