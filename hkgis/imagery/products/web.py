"""Requests to a catalogue: trying again, and signing its assets as Planetary Computer does."""

import datetime
import http.client
import json
import time
import urllib.request
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.error import HTTPError
from urllib.parse import quote

from hkgis.errors import InputError
from hkgis.imagery.products.folder import MAX_METADATA_BYTES
from hkgis.imagery.rasters import shown

TIMEOUT = 60  # s
WAITS = (1.0, 3.0, 8.0)  # s, before each further try
FAILURES = (OSError, ValueError, RecursionError, http.client.HTTPException)
_CATALOGUE, _SIGNER = "/api/stac/v1", "/api/sas/v1"
_LEAST_LIFE = datetime.timedelta(minutes=20)  # the least life of a token, for reading the scenes
_tokens: dict[str, tuple[str, datetime.datetime]] = {}

Reply = TypeVar("Reply")


def retried(request: Callable[[], Reply]) -> Reply:
    """What `request` gives. It is made again unless the server says that it is wrong."""
    for wait in WAITS:
        try:
            return request()
        except Exception as error:
            status = getattr(error, "status_code", None) or getattr(error, "code", None)
            if isinstance(status, int) and status < 500 and status not in (408, 429):
                raise
        time.sleep(wait)
    return request()


def fetch_json(url: str) -> Any:
    def fetch() -> bytes:
        with urllib.request.urlopen(url, timeout=TIMEOUT) as reply:
            return bytes(reply.read(MAX_METADATA_BYTES))

    return json.loads(retried(fetch))


def signed(asset: str, item: str, collection: object) -> str:
    """The URL `asset` with an access token, if the catalogue of the URL `item` gives them out.

    The signing service is looked for beside the catalogue, so no other host is asked.
    """
    host, found, _ = item.partition(_CATALOGUE)
    if not found or "?" in asset:
        return asset
    service = host + _SIGNER
    try:
        if collection and (token := _token(f"{service}/token/{quote(str(collection), safe='')}")):
            return f"{asset}?{token}"
        link = _if_offered(f"{service}/sign?href={quote(asset, safe='')}")
        href = str(link["href"]) if link else asset
    except (*FAILURES, LookupError, TypeError) as error:
        raise InputError(
            f"{service} gave no access token for {shown(asset)} ({error}). Try again later."
        ) from error
    return href if shown(href) == asset else asset


def _token(url: str) -> str | None:
    now = datetime.datetime.now(datetime.UTC)
    if url not in _tokens or _tokens[url][1] - now < _LEAST_LIFE:
        if (reply := _if_offered(url)) is None:
            return None
        expiry = datetime.datetime.fromisoformat(reply["msft:expiry"]).astimezone(datetime.UTC)
        _tokens[url] = str(reply["token"]), expiry
    return _tokens[url][0]


def _if_offered(url: str) -> Any:
    try:
        return fetch_json(url)
    except HTTPError as error:
        if error.code == 404:
            return None
        raise
