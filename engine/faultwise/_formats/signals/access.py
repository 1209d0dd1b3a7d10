"""Reads how an OPC UA server is signed in to, and how the connection is protected."""

import os
from dataclasses import replace
from pathlib import Path

from faultwise._errors import InputError, Problems
from faultwise._formats.entry import Entry
from faultwise._formats.signals.elements import Secret, Security, SignalDevice

ACCESS_KEYS = ("user", "password_env", "password_file", "security")
_SECURITY_KEYS = ("policy", "mode", "certificate", "key", "key_password_env", "key_password_file", "server_certificate")
# The first of each is the default.
_POLICIES = ("Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss")
_MODES = ("SignAndEncrypt", "Sign")


def refuse_secrets(entry: Entry) -> None:
    """Refuses a password that is written in the file.

    This must come before any other check. A password with a comma in it would be echoed in part, as an unknown key.
    """
    for key, value in entry.items():
        word, _, _ = key.casefold().partition(":")  # With no space after the colon, the value is part of the key.
        if word in ("password", "key_password"):
            raise Entry(None, value.source, word).error(
                f"a password must not stand in this file; name an environment variable with `{word}_env`,"
                f" or a file with `{word}_file`"
            )
        if isinstance(value.content, dict):
            refuse_secrets(value)


def with_access(device: SignalDevice, fields: dict[str, Entry], folder: Path, problems: Problems) -> SignalDevice:
    """The device with the user, password and security in its `fields`. Files are looked for from `folder`."""
    earlier_problems = len(problems)
    with problems:
        device = replace(device, password=_secret(fields, "password", folder))
        if "user" in fields and not device.password:
            raise fields["user"].error("the password is missing; give `password_env` or `password_file`")
        if device.password and "user" not in fields:
            raise fields["opcua"].error("there is a password, but no `user`")
        device = replace(device, user=fields["user"].text() if "user" in fields else "")
    if "security" in fields:
        device = replace(device, security=_security(fields["security"], folder, problems))
    is_encrypted = device.security is not None and device.security.mode == "SignAndEncrypt"
    if device.user and not is_encrypted and not problems.has_errors_since(earlier_problems):
        problems.warn(
            fields["user"].source,
            f"the password for {device.name} is sent over a connection without encryption, where others may read it;"
            " add `security`, with the mode SignAndEncrypt",
        )
    return device


def _security(entry: Entry, folder: Path, problems: Problems) -> Security:
    fields = entry.fields(_SECURITY_KEYS, required=("certificate", "key"))
    files = {
        key: _path_in(folder, fields[key]) for key in ("certificate", "key", "server_certificate") if key in fields
    }
    for key, path in files.items():
        if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
            # The text is not repeated: it may be the key itself.
            problems.error(fields[key].source, f"{key}: no such file; give its path, from the folder of this file")
    if "server_certificate" not in fields:
        problems.warn(entry.source, "with no `server_certificate`, any server at this address is trusted; add it")
    return Security(
        policy=fields["policy"].choice(_POLICIES) if "policy" in fields else _POLICIES[0],
        mode=fields["mode"].choice(_MODES) if "mode" in fields else _MODES[0],
        certificate=files["certificate"],
        key=files["key"],
        key_password=_secret(fields, "key_password", folder),
        server_certificate=files.get("server_certificate"),
    )


def _secret(fields: dict[str, Entry], key: str, folder: Path) -> Secret | None:
    """Reads where a password is kept, from `KEY_env` or `KEY_file`, and makes sure that it is there."""
    variable, file = fields.get(f"{key}_env"), fields.get(f"{key}_file")
    entry = variable or file
    if not entry:
        return None
    if variable and file:
        raise file.error(f"`{key}_env` is given too; keep one")
    secret = Secret(file=_path_in(folder, file)) if file else Secret(variable=entry.text())
    try:
        secret.reveal()
    except InputError as error:
        raise entry.error(str(error)) from None
    return secret


def _path_in(folder: Path, entry: Entry) -> Path:
    return folder.absolute() / entry.text().replace("\\", "/")
