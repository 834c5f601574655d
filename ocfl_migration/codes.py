"""Stable codes for programs to decide on. A message may be reworded in any release; a code never is."""

from enum import StrEnum


class ReasonCode(StrEnum):
    """Why a file was skipped, refused or failed, or why an object was left alone.

    It compares equal to its text, as in `file.code == "no-rule"`. Later releases may add codes.
    """

    # The file was skipped.
    NO_RULE = "no-rule"
    UNIDENTIFIED = "unidentified"
    FORMAT_IN_DOUBT = "format-in-doubt"
    OUTSIDE_PATHS = "outside-paths"
    CONDITIONS_NOT_MET = "conditions-not-met"
    OUTSIDE_CONTENT_AREA = "outside-content-area"
    NOT_PAYLOAD = "not-payload"
    PART_OF_ANOTHER = "part-of-another"
    ALREADY_MIGRATED = "already-migrated"
    IS_OUTPUT = "is-output"
    FAILED_BEFORE = "failed-before"
    NOT_AMONG_FAILURES = "not-among-failures"
    NOTHING_TO_COLLECT = "nothing-to-collect"
    SAME_OUTPUT = "same-output"
    OUTDATED = "outdated"

    # The file, or its output, was judged and turned down.
    WOULD_LOSE = "would-lose"
    INVALID_OUTPUT = "invalid-output"
    BROKEN_OUTPUT = "broken-output"
    NO_OUTPUT = "no-output"
    SEVERAL_OUTPUTS = "several-outputs"
    WRONG_FORMAT = "wrong-format"
    COPY_OF_SOURCE = "copy-of-source"
    TOO_MUCH_GROWTH = "too-much-growth"
    REQUIREMENT_NOT_MET = "requirement-not-met"
    UNCONFIRMED = "unconfirmed"
    NEEDS_PASSWORD = "needs-password"
    TARGET_CANNOT_HOLD = "target-cannot-hold"
    PAST_LIMIT = "past-limit"
    HELD_BACK = "held-back"
    DANGLING_REFERENCE = "dangling-reference"
    OWNER_CANNOT_HOLD = "owner-cannot-hold"
    WOULD_BREAK_PACKAGE = "would-break-package"
    PART_MISSING = "part-missing"
    CONVERTER_REFUSED = "converter-refused"
    CHANGED_SINCE = "changed-since"

    # The work on the file failed.
    IDENTIFICATION_FAILED = "identification-failed"
    UNREADABLE = "unreadable"
    UNSUPPORTED = "unsupported"
    TOOL_MISSING = "tool-missing"
    SERVICE_UNAVAILABLE = "service-unavailable"
    TIMED_OUT = "timed-out"
    CRASHED = "crashed"
    CONVERTER_FAILED = "converter-failed"
    SCRATCH_FULL = "scratch-full"
    STORAGE_FAILED = "storage-failed"

    # A whole object, or the call itself.
    INVALID_OBJECT = "invalid-object"
    OWNER_NOT_SERVED = "owner-not-served"
    CONFLICT = "conflict"
    WRONG_CALL = "wrong-call"
    UNEXPECTED = "unexpected"
