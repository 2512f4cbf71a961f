"""What keeps other programs, and the other pages in the planner's browser, off the board."""

from secrets import compare_digest

from flask import Flask, Response, abort, request

MOST_BYTES = 64 * 1024
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guard(app: Flask, host: str, token: str) -> None:
    """host: with its port. token: the first part of every path."""
    app.config["MAX_CONTENT_LENGTH"] = MOST_BYTES

    @app.before_request
    def admit() -> None:
        # Another site can point a name of its own at this machine, but cannot hide that name.
        own_host = request.headers.get("Host") == host
        own_origin = request.headers.get("Origin") in (None, f"http://{host}")
        given = request.path.removeprefix("/").partition("/")[0]
        if not (own_host and own_origin and compare_digest(given.encode(), token.encode())):
            abort(403, "Open the address that `mirp board` printed.")
        if (request.content_length or 0) > MOST_BYTES:
            abort(413)

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers.update(HEADERS)
        return response
