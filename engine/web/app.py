"""The server's routes. It keeps nothing between requests: the browser holds the file and sends it with each."""

from __future__ import annotations

import time
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import ValidationError
from starlette.requests import ClientDisconnect

from ..api import FORMATS_READ, RuleError, SpringlineError, worded_by
from ..api.editions import Comparison, compare
from ..api.page_review import assembled, kept_of
from ..api.presentation import STAGES, Upload, mapping_in, other_names, summary
from ..api.printouts import SolvePrintout
from ..api.report import Report
from ..api.review import Review
from ..api.specification import Specification
from . import audit, browse, editions, forms, guard, network, pages, pipe, reviews, solving
from .shelf import Shelf
from .wording import Page

# Python would ask the Windows registry, which may call a script or a style sheet plain text. A browser then refuses it.
_TYPES = {
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
    ".csv": "text/csv; charset=utf-8",
    ".toml": "text/plain; charset=utf-8",
}


class _Refused(Exception):
    """Values that cannot be read, by their fields."""


def _form(body: Annotated[bytes, Depends(guard.form_body)]) -> forms.Form:
    return forms.Form.model_validate_json(body)


def _file_form(form: str) -> forms.FileForm:
    return forms.FileForm.model_validate_json(form)


def _table_form(body: Annotated[bytes, Depends(guard.form_body)]) -> solving.TableForm:
    return solving.TableForm.model_validate_json(body)


TableForm = Annotated[solving.TableForm, Depends(_table_form)]
Form = Annotated[forms.Form, Depends(_form)]
FileForm = Annotated[forms.FileForm, Depends(_file_form)]
File = Annotated[bytes, Depends(guard.file_body)]


class _Static(StaticFiles):
    def file_response(self, full_path: Any, *args: Any, **keywords: Any) -> Response:
        response = super().file_response(full_path, *args, **keywords)
        response.headers["Content-Type"] = _TYPES.get(Path(full_path).suffix, "application/octet-stream")
        return response


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, _Refused):
        detail = "A value under Fill in cannot be read. The message is beside it."
        return JSONResponse({"detail": detail, "problems": error.args[0]}, 400)
    if isinstance(error, RuleError):
        detail = f"The rules have a mistake. Mend it, save the file and come back to this page.\n\n{error}"
        return JSONResponse({"detail": detail, "inRules": True}, 400)
    if isinstance(error, SpringlineError):
        return JSONResponse({"detail": str(error)}, 400)
    return JSONResponse({"detail": "The request was not understood. Check the address, or reload the page."}, 400)


async def _attend(request: Request, proceed: Callable[[Request], Awaitable[Response]]) -> Response:
    """Note that the page is in use, and have the engine's messages name its controls."""
    request.app.state.last_request = time.monotonic()
    with worded_by(Page()):
        return await proceed(request)


def create(own: Sequence[Path] = ()) -> FastAPI:
    """The application, offering the user's own specifications beside the shipped ones."""
    shelf = Shelf(own)
    app = FastAPI(openapi_url=None)
    app.state.last_request = time.monotonic()
    app.middleware("http")(_attend)
    app.middleware("http")(guard.local_only)
    app.mount("/static", _Static(directory=Path(__file__).parent / "static"))
    for kind in (_Refused, SpringlineError, ValidationError, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _failure)

    def checked(form: forms.FileForm, data: bytes) -> Report:
        return _Sent(shelf[form.spec], form, data).checked()[1]

    def compared(form: forms.FileForm, data: bytes) -> Comparison:
        sent = _Sent(shelf[form.spec], form, data)
        codes = kept_of(sent.review())["settings"].get("codes", {}) if sent.files["review"] else {}
        return compare(sent.files["pipes"], [sent.spec, shelf[form.other]], **sent.keywords, codes=codes)

    @app.get("/")
    def index() -> Response:
        first, second, *_ = dict.fromkeys([*shelf.chosen, *pages.settings()["specifications"]])
        context = {
            "titles": shelf.titles,
            "groups": shelf.groups,
            "revision": shelf.revision(),
            "first": first,
            "second": second,
            "stages": STAGES,
            "formats": FORMATS_READ,
            "verdicts": (*summary.WORST_FIRST, "no_data"),
        }
        return HTMLResponse(pages.render("index.html", guard=guard, **context))

    @app.post("/api/revision")
    def revision() -> Response:
        return JSONResponse({"revision": shelf.revision()})

    @app.post("/api/fields")
    def fields(form: Form) -> Response:
        return JSONResponse(forms.fields(shelf[form.spec], form))

    @app.post("/api/with-units")
    def with_units(form: Form) -> Response:
        return JSONResponse(forms.with_units(shelf[form.spec], form))

    @app.post("/api/pipe")
    def one_pipe(form: Form) -> Response:
        return JSONResponse(pipe.view(shelf[form.spec], form))

    @app.post("/api/pipe/report")
    def pipe_report(form: Form) -> Response:
        spec, project = shelf[form.spec], {"Source": form.origin} if form.origin else {}
        report = spec.check([form.record(spec)], project=project, **form.options())
        return _download(report.render("html"))

    @app.post("/api/browse")
    def specification(form: Form) -> Response:
        return JSONResponse({"html": browse.view(shelf[form.spec]), "aliases": other_names(shelf[form.spec])})

    @app.post("/api/audit")
    def schedule(form: FileForm, data: File) -> Response:
        review, report = _Sent(shelf[form.spec], form, data).checked()
        beside = {"network": network.view(report), "review": reviews.overview(review, report)}
        return JSONResponse(audit.view(report, form.lone_name, shelf[form.spec]) | beside)

    @app.post("/api/audit/profile/{row}")
    def profile(row: int, form: FileForm, data: File) -> Response:
        return JSONResponse({"svg": checked(form, data).ground_profile_svg(row)})

    @app.post("/api/audit/pipe/{row}")
    def opened(row: int, form: FileForm, data: File) -> Response:
        return JSONResponse(audit.as_one_pipe_form(checked(form, data), row, form.lone_name, form.spec))

    @app.post("/api/audit/report/{format}")
    def report(format: Literal["html", "pdf", "xlsx", "geojson", "gpkg"], form: FileForm, data: File) -> Response:
        return _download(checked(form, data).render(format))

    @app.post("/api/audit/letter/{format}")
    def letter(format: Literal["pdf", "docx"], form: FileForm, data: File) -> Response:
        return _download(checked(form, data).letter(format))

    @app.post("/api/audit/solve/{input}")
    def solve(input: str, form: FileForm, data: File) -> Response:
        return JSONResponse(solving.solutions(checked(form, data), input))

    @app.post("/api/audit/solve/{input}/csv")
    def solve_as_csv(input: str, form: FileForm, data: File) -> Response:
        return _download(SolvePrintout(checked(form, data), input).render("csv"))

    @app.post("/api/pipe/solve/{input}")
    def solve_one(input: str, form: Form) -> Response:
        spec = shelf[form.spec]
        report = spec.check([{"id": "This pipe"} | form.record(spec)], **form.options())
        return JSONResponse(solving.solutions(report, input))

    @app.post("/api/table")
    def table(form: TableForm) -> Response:
        return JSONResponse(solving.table(shelf[form.spec], form))

    @app.post("/api/table/{format}")
    def table_file(format: Literal["html", "csv"], form: TableForm) -> Response:
        return _download(form.table(shelf[form.spec]).render(format))

    @app.post("/api/mapping")
    def mapping(form: str, data: File) -> Response:
        return JSONResponse(mapping_in(Upload(forms.NamedFile.model_validate_json(form).name, data)))

    @app.post("/api/review/open")
    def open_review(form: str, data: Annotated[bytes, Depends(guard.review_body)]) -> Response:
        return JSONResponse(reviews.open_saved(Upload(forms.NamedFile.model_validate_json(form).name, data), shelf))

    @app.post("/api/review/save")
    def save_review(form: FileForm, data: File) -> Response:
        return _download(_Sent(shelf[form.spec], form, data).review().render())

    @app.post("/api/review/mark")
    def mark(form: FileForm, data: File) -> Response:
        sent = _Sent(shelf[form.spec], form, data)
        review = sent.review()
        for change in sent.files["change"]:
            reviews.MarkForm.model_validate_json(change.data).apply(review)
        return JSONResponse({"kept": kept_of(review)})

    @app.post("/api/review/pipe/{row}")
    def review_of_pipe(row: int, form: FileForm, data: File) -> Response:
        return JSONResponse({"html": reviews.panel(_Sent(shelf[form.spec], form, data).review(), row)})

    @app.post("/api/editions")
    def side_by_side(form: FileForm, data: File) -> Response:
        return JSONResponse(editions.view(compared(form, data), form.lone_name, [shelf[form.spec], shelf[form.other]]))

    @app.post("/api/editions/pipe/{row}")
    def causes(row: int, form: FileForm, data: File) -> Response:
        return JSONResponse({"html": editions.causes(compared(form, data), row, [form.spec, form.other])})

    @app.post("/api/editions/report/html")
    def comparison_report(form: FileForm, data: File) -> Response:
        return _download(compared(form, data).render("html"))

    return app


class _Sent:
    """The files of a request by role, and the keywords with which to check them."""

    def __init__(self, spec: Specification, form: forms.FileForm, data: bytes) -> None:
        if problems := forms.problems(spec, form):
            raise _Refused(problems)
        self.spec, self.files = spec, form.ground.unpacked(form.name, data)
        self.keywords = form.reading(spec) | form.ground.keywords(self.files)

    def review(self) -> Review:
        kept = next(iter(self.files["review"]), None)
        return assembled(self.spec, kept, self.files["pipes"], self.files["earlier"], **self.keywords)

    def checked(self) -> tuple[Review | None, Report]:
        if self.files["review"]:
            review = self.review()
            return review, review.report()
        return None, self.spec.check(self.files["pipes"], since=self.files["earlier"] or None, **self.keywords)


def _download(data: bytes) -> Response:
    return Response(data, media_type="application/octet-stream", headers={"Content-Disposition": "attachment"})
