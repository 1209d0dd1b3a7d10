"""Signing in and out."""

import re

from flask import Blueprint, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from faultwise_web._access.authentication import TooManyAttemptsError
from faultwise_web._requests.context import needs_role, services

blueprint = Blueprint("access", __name__)
_OWN_PAGE = re.compile(r"/plants/[^\x00-\x1f\\]*")  # A sign-in leads on only to a page of this console.


@blueprint.route("/sign-in", methods=["GET", "POST"])
@needs_role(None)
def sign_in() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("sign_in.html")
    name, password = request.form.get("user", "").strip(), request.form.get("password", "")
    try:
        secret = services().authenticator.sign_in(name, password, request.remote_addr or "")
    except TooManyAttemptsError:
        return render_template("sign_in.html", error="Too many attempts. Try again in 15 minutes."), 429
    if secret is None:
        return render_template("sign_in.html", error="The name or the password is wrong."), 401
    session.clear()
    session["secret"] = secret
    target = request.args.get("next", "")
    return redirect(target if _OWN_PAGE.fullmatch(target) else url_for("board.plants"), 303)


@blueprint.post("/sign-out")
@needs_role("viewer")
def sign_out() -> ResponseReturnValue:
    services().authenticator.sign_out(session.pop("secret", ""))
    return redirect(url_for(".sign_in"), 303)
