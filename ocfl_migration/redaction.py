"""Taking secrets out of text that goes into a log, or into a record, which can never be changed."""

import os
import re
from collections.abc import Mapping
from urllib.parse import quote

#: Of an environment variable, a header, or a program's option.
_SECRET_NAME = re.compile(
    r"TOKEN|SECRET|PASSW|CREDENTIAL|COOKIE|AUTHORIZATION|([_-]PASS|KEY|KEY_ID|AUTH)$", re.IGNORECASE
)
_SHORTEST = 5  # a shorter value is a switch, such as "true"
_URL_LOGIN = re.compile(r"(?<=://)[^/\s]*@")
_URL_QUERY = re.compile(r"""(https?://[^\s?]*\?)[^\s'"]+""")


def looks_secret(name: str, value: str) -> bool:
    """Whether a setting's name suggests a token, a key or a password."""
    return len(value) >= _SHORTEST and bool(_SECRET_NAME.search(name))


def secrets_in_environment() -> dict[str, str]:
    """Each such value, with the `${NAME}` to show in its place."""
    return {value: f"${{{name}}}" for name, value in os.environ.items() if looks_secret(name, value)}


def redacted(text: str, secrets: Mapping[str, str]) -> str:
    """`text` with each secret replaced, also where it is spelled as in a URL or in Python."""
    for secret in sorted(filter(None, secrets), key=len, reverse=True):
        for spelling in (secret, quote(secret, safe="", errors="replace"), repr(secret)[1:-1]):
            text = text.replace(spelling, secrets[secret])
    return text


def without_secrets(text: str) -> str:
    """For the command's messages: `text` without the environment's secrets, and URLs' logins and queries."""
    text = redacted(text, secrets_in_environment())
    return _URL_QUERY.sub(r"\1…", _URL_LOGIN.sub("…@", text))
