"""The two stored lines and the run file, as we write them. `spec/` describes each key.

Other programs may spell the keys in another letter case, so what is read goes through `model`.
"""

from typing import Any, Literal, NotRequired, TypedDict

#: The `id` of a line that records rewritten references, not a conversion.
REWRITE = "references"
#: The `id` of a line for a file that a person has made.
ADOPTED = "adopted"


class IndexBody(TypedDict):
    """What the indexer found out about one file."""

    mimetype: str
    mimetypes: list[str]
    pronom: str
    pronoms: list[str]
    size: int
    #: Each action's own result, under the action's name.
    metadata: dict[str, Any]
    type: NotRequired[str]
    subtype: NotRequired[str]
    width: NotRequired[int]
    height: NotRequired[int]
    duration: NotRequired[int]
    checksum: NotRequired[dict[str, str]]
    #: Why an action failed, under the action's name.
    errors: NotRequired[dict[str, str]]


class IndexLine(TypedDict):
    """One line of `indexer_vN.jsonl`."""

    Path: str
    Indexer: IndexBody


class StoredNames(TypedDict):
    """The logical paths of a source and of its output."""

    source: str
    target: str
    #: Set if `target` is a name that the owner gave to the output that this one supersedes.
    byOwner: NotRequired[bool]
    #: For a page or part that supersedes earlier ones: its place among them, and its converter's ending.
    number: NotRequired[int]
    ending: NotRequired[str]


class StoredStep(TypedDict):
    """One step of the route that made an output."""

    converter: str
    format: str
    files: int
    tools: list[str]
    seconds: float


class StoredProperty(TypedDict):
    """What a comparison found of one property."""

    name: str
    status: str
    detail: NotRequired[str]


#: A reference before and after it was rewritten. `from` is a keyword, so this cannot be a class statement.
StoredReference = TypedDict("StoredReference", {"from": str, "to": str})


class StoredJudgement(TypedDict):
    """Who has adopted a file, what it was called, and why."""

    user: str
    address: str
    file: str
    note: NotRequired[str]


class MigrationBody(TypedDict):
    """`source`, `id` and `error` are the extension's own keys. The others are our additions."""

    source: str
    id: str
    sources: NotRequired[list[str]]
    sourceNames: NotRequired[list[str]]
    sourceFormat: NotRequired[str]
    sourceFormatByReader: NotRequired[bool]

    # For an output.
    targetFormat: NotRequired[str]
    names: NotRequired[list[StoredNames]]
    strategy: NotRequired[str]
    route: NotRequired[str]
    steps: NotRequired[list[StoredStep]]
    verification: NotRequired[Literal["verified", "unverified"]]
    checks: NotRequired[int]
    readers: NotRequired[list[str]]
    validity: NotRequired[str]
    validator: NotRequired[str]
    properties: NotRequired[list[StoredProperty]]
    allowLoss: NotRequired[list[str]]
    required: NotRequired[dict[str, Any]]
    judgement: NotRequired[StoredJudgement]
    notes: NotRequired[list[str]]
    supersedes: NotRequired[list[str]]
    references: NotRequired[list[StoredReference]]
    added: NotRequired[list[str]]

    # For an undo: the version of the line that this one repeats, and takes back.
    undoes: NotRequired[str]

    # For a failure.
    error: NotRequired[str]
    outcome: NotRequired[str]
    code: NotRequired[str]


class MigrationLine(TypedDict):
    """One line of `migration_vN.jsonl`."""

    path: str
    migration: MigrationBody


class StoredRules(TypedDict):
    """The digest of a run's rule set, and the titles of the rules that were used, by id."""

    digest: str
    titles: dict[str, str]


class RunFile(TypedDict, total=False):
    """What all the lines of one record have in common."""

    format: int
    version: str
    #: For a record outside the inventory: the digest of its version's inventory, by algorithm.
    inventory: dict[str, str]
    created: str
    software: dict[str, str]
    agent: dict[str, str]
    identification: dict[str, str]
    actions: list[str]
    tools: dict[str, str]
    rules: StoredRules
    #: The SHA-512 digests of the records that were written with it, by their path below the object.
    records: dict[str, str]
