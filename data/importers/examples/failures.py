"""Why a download failed: the certificate, a proxy, the disk, the server or the connection."""

from collections.abc import Iterator
from http import HTTPStatus
from pathlib import Path
from ssl import SSLCertVerificationError

from requests import exceptions

from data.messages import Message, either, joined, message, verbatim
from data.problems import InputError, Problem


class DiskError(InputError):
    """No other file would fare better, so an example does not carry on without this one."""


def disk_failure(name: str, folder: Path, error: OSError) -> DiskError:
    cause = message(
        "It cannot be saved on the disk, in {folder} ({reason}).",
        folder=str(folder),
        reason=verbatim(error.strerror or error),
    )
    remedy = either(
        in_terminal=message(
            "Free some space, or set HIVATLAS_CACHE to a folder that you can write to."
        ),
        on_page=message("Free some space, and try again."),
    )
    return DiskError(Problem(name, cause, remedy))


def network_failure(name: str, url: str, error: OSError) -> InputError:
    """A proxy's address may hold a password, so the error's own text is never shown."""
    return _failure(name, *_explained(url, error))


def checksum_failure(name: str, url: str) -> InputError:
    cause = message("What came from {url} has the wrong checksum, and was discarded.", url=url)
    remedy = message("A proxy or a login page may have replaced it: try another network.")
    return _failure(name, cause, remedy)


def _failure(name: str, cause: Message, remedy: Message) -> InputError:
    by_hand = either(
        in_terminal=message(
            "Or download the files in a browser, and give their folder with --from."
        ),
        on_page="",
    )
    return InputError(Problem(name, cause, joined([remedy, by_hand])))


def _explained(url: str, error: OSError) -> tuple[Message, Message]:
    status = getattr(getattr(error, "response", None), "status_code", None)
    unusable_proxy = (exceptions.ProxyError, exceptions.InvalidURL, exceptions.InvalidSchema)
    if not isinstance(error, exceptions.RequestException):  # all that requests reads from disk
        return (
            message("The file of trusted certificates cannot be read."),
            message("Correct or unset REQUESTS_CA_BUNDLE and CURL_CA_BUNDLE."),
        )
    if any(isinstance(cause, SSLCertVerificationError) for cause in _causes(error)):
        return (
            message("The certificate of {url} is not trusted.", url=url),
            message(
                "Check this computer's date. If your network inspects secure traffic, set "
                "REQUESTS_CA_BUNDLE to the file of its certificate."
            ),
        )
    if isinstance(error, unusable_proxy) or status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        return (
            message("The proxy cannot be reached, or refused to fetch {url}.", url=url),
            message("Check its address, user name and password in HTTPS_PROXY."),
        )
    if isinstance(error, exceptions.HTTPError):
        return (
            message("The server refused it: {status} for {url}.", status=status, url=url),
            message("Try again later."),
        )
    resume = message("Try again: the download carries on where it stopped.")
    if isinstance(error, exceptions.ChunkedEncodingError):
        return message("The connection was cut while downloading {url}.", url=url), resume
    if any(isinstance(cause, TimeoutError) for cause in _causes(error)):
        return message("The connection to {url} timed out.", url=url), resume
    return message("There is no connection to {url}.", url=url), message("Check the network.")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
