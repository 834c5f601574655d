"""`adopt`."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ..codes import ReasonCode
from ..limits import Limits
from ..pipeline.settings import Adoption, Mode, make_settings, require_text
from ..records.lines import StoredJudgement
from ..results import FileResult, ObjectResult, Result, count, new_counts
from ..rules.adoption import adoption_rules
from ..store.target import StrPath, Target, open_target
from ..text import printable
from .running import one_object, run_settings


def adopt(
    target: Target,
    name: str,
    file: StrPath,
    *,
    id: str | None = None,
    allow_loss: str | Iterable[str] = (),
    note: str | None = None,
    strategy: str = "add",
    extensions: StrPath | None = None,
    owner: str | None = None,
    message: str | None = None,
    user: str | None = None,
    address: str | None = None,
    single_writer: bool = False,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> Result:
    """Store a file that a person has made from one in an object, in a new version.

    It is identified, validated and compared like any output, and refused for a loss that is not allowed. It
    supersedes the source's earlier outputs of the same format. No rule converts the source after that.

    Args:
        target: An object or a storage root: a path, an fsspec URL or file system, an `ocfl.Object`, or a
            PyFilesystem2 `FS`.
        name: The logical path of the source.
        file: The file to store. Its extension says what format it is meant to be.
        id: The object, if the target is a storage root.
        allow_loss: The name of a property, or several, that the file may lack.
        note: How it was made, or why a loss does not matter. It goes into the record, with the user.
        strategy: What becomes of the source's name: "add", "replace" or "folder", as in a rule.
        extensions: Extension configs for an object that has none: a shipped set's name, or a folder.
        owner: The system that owns the object, such as "fedora" or "plain", if its signs are not to decide.
        message: The new version's message.
        user: Who adopts the file. The default is your login.
        address: That user's address, as a URI.
        single_writer: Write even if the storage cannot keep two writers apart.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call is wrong, or the file or its source is not there. Nothing was written.
    """
    require_text(name, note)
    storage = one_object(open_target(target), id, limits or Limits())
    losses = [allow_loss] if isinstance(allow_loss, str) else allow_loss
    settings = make_settings(
        Mode.RUN,
        storage,
        adoption_rules(Path(file), losses, strategy),
        extensions=extensions,
        owner=owner,
        message=message,
        user=user,
        address=address,
        single_writer=single_writer,
        jobs=jobs,
        scratch=scratch,
        limits=limits,
    )
    judgement = StoredJudgement(
        user=settings.user["name"], address=settings.user["address"], file=printable(Path(file).name)
    )
    if note:
        judgement["note"] = note
    settings = replace(settings, adoption=Adoption(name, judgement))
    result = run_settings(
        storage, settings, ids=None, ledger_path=None, executor=None, each=None, progress=None
    )
    return _of_the_adoption(result.objects[0])


def _of_the_adoption(result: ObjectResult) -> Result:
    """Without the object's other files, about which the call has nothing to say."""
    files = (_with_remedy(file) for file in result.files if file.code != ReasonCode.OUTSIDE_PATHS)
    result = replace(result, files=tuple(files))
    counts = new_counts()
    count(counts, result)
    return Result((result,), dict(counts))


def _with_remedy(file: FileResult) -> FileResult:
    """The checks word their remedy for a rule."""
    if file.code != ReasonCode.WOULD_LOSE:
        return file
    remedy = (
        "If you have looked at it and accept that, adopt it with --allow-loss for each name, and a --note."
    )
    return replace(file, reason=f"{file.reason} {remedy}")
