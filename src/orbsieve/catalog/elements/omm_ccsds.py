"""OMM in the two syntaxes of the standard, KVN and XML."""

from orbsieve.catalog.elements.omm import KEYWORDS, parse_messages
from orbsieve.catalog.records import Batch
from orbsieve.ccsds.fields import DATA, Field, quoted, split_at
from orbsieve.ccsds.read import read_messages
from orbsieve.support.errors import InputError

_WANTED = frozenset(KEYWORDS)


def read_omm(text: str, source: str) -> Batch:
    messages, rejected = [], []
    for message in read_messages(text, source, "OMM"):
        rejected += [
            InputError(f"{quoted(field.value)} is not KEYWORD = value", source, field.line)
            for field in message
            if field.key == DATA and not field.value.startswith("#")
        ]
        for segment in split_at(message, {"SEGMENT"})[1:] or [message]:
            try:
                messages.append((segment[0].line, _by_keyword(segment, source)))
            except InputError as error:
                rejected.append(error)
    return parse_messages(
        [{key: field.value for key, field in fields.items()} for _, fields in messages],
        [line for line, _ in messages],
        source,
        rejected,
        [{key: field.line for key, field in fields.items()} for _, fields in messages],
    )


def _by_keyword(segment: list[Field], source: str) -> dict[str, Field]:
    fields: dict[str, Field] = {}
    for field in segment:
        if field.key in _WANTED and fields.setdefault(field.key, field).value != field.value:
            cause = f"{field.key} is given twice in one message, differently"
            raise InputError(cause, source, field.line)
    return fields
