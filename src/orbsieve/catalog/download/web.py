"""The only code that reaches the network: one request at a time, never retried or redirected."""

import html
import json
import re
import urllib.error
import urllib.request
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from http.client import HTTPException, IncompleteRead
from importlib.metadata import version
from urllib.parse import quote, quote_plus, urlencode

from orbsieve.catalog.formats import excerpt
from orbsieve.support.archives import documents_in
from orbsieve.support.errors import InputError, OrbsieveError
from orbsieve.support.text import MAX_BYTES

TIMEOUT_S = 120.0  # of silence; Space-Track is slow to start on the whole catalogue
_ERROR_BYTES = 65_536
_RATE_LIMIT_REPLY = b"violated your query rate limit"  # Space-Track sends it as 200 or as 500


class DownloadError(OrbsieveError):
    """A provider could not be reached, or did not send elements."""


class RefusedError(DownloadError):
    """Any status but 200, or a rate limit: the provider is not to be asked for anything now."""


class UnsentError(DownloadError):
    """No connection was made, so the provider has seen nothing that it could count."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class Session:
    """Requests to one provider. Cookies stay in memory, and `secrets` out of every message."""

    def __init__(self, provider: str, base_url: str, secrets: Sequence[str] = ()) -> None:
        self.provider, self.base_url, self._secrets = provider, base_url, secrets
        self._opener = urllib.request.build_opener(_NoRedirects, urllib.request.HTTPCookieProcessor)
        self._opener.addheaders = [
            ("User-Agent", f"orbsieve/{version('orbsieve')}"),
            ("Accept-Encoding", "gzip"),
        ]

    def request(self, path: str, form: Mapping[str, str] | None = None) -> bytes:
        """The whole body of a reply with status 200. A `form` is posted."""
        data = urlencode(form).encode() if form else None
        try:
            try:
                reply = self._opener.open(self.base_url + path, data, TIMEOUT_S)
            except urllib.error.HTTPError as error:
                reply = error
            with reply:
                status = reply.status
                body = reply.read(MAX_BYTES + 1 if status == HTTPStatus.OK else _ERROR_BYTES)
                if status == HTTPStatus.OK and reply.length and len(body) <= MAX_BYTES:
                    raise IncompleteRead(body)
        except IncompleteRead:
            raise DownloadError(f"the reply of {self.provider} was cut short") from None
        except (OSError, HTTPException, ValueError) as error:
            reason = getattr(error, "reason", error)
            # Silence is not among these: it is how a firewall answers those whom it has blocked.
            is_unsent = isinstance(error, urllib.error.URLError) and not isinstance(
                reason, TimeoutError | ConnectionResetError | BrokenPipeError
            )
            says = self.quote(str(reason).encode(errors="replace"))
            kind = UnsentError if is_unsent else DownloadError
            raise kind(f"cannot reach {self.provider}: {says}") from None
        try:
            body = self._unpacked(body)
        except DownloadError:
            self._check(status, b"")
            raise
        self._check(status, body)
        return body

    def quote(self, body: bytes) -> str:
        """The words of a reply, for a message."""
        text = body[:_ERROR_BYTES].decode(errors="replace")
        for secret in sorted(self._secrets, key=len, reverse=True):
            for form in (
                secret,
                quote(secret),
                quote_plus(secret),
                html.escape(secret),
                json.dumps(secret)[1:-1],
            ):
                text = text.replace(form, "***")
        return excerpt(re.sub(r"<[^<>]*>", " ", text))

    def _unpacked(self, body: bytes) -> bytes:
        try:
            content = next((found.content for found in documents_in(body, "")), b"")
            if isinstance(content, InputError):
                raise content
        except InputError as error:
            raise DownloadError(
                f"the reply of {self.provider} is unusable: {error.cause}"
            ) from None
        return content

    def _check(self, status: int, body: bytes) -> None:
        if status != HTTPStatus.OK or _RATE_LIMIT_REPLY in body[:_ERROR_BYTES]:
            says = self.quote(body)
            message = f"{self.provider} answered HTTP {status}" + (f": {says}" if says else "")
            raise RefusedError(message)
