"""Gives an OPC UA client its certificates and its password. The files are read anew for each connection."""

from pathlib import Path

from asyncua import Client, ua
from asyncua.crypto import security_policies
from cryptography import x509
from cryptography.hazmat.primitives import serialization

import faultwise
from faultwise_web._signals.link import LostError

_DER, _PEM_START = serialization.Encoding.DER, b"-----BEGIN"


async def set_credentials(client: Client, device: faultwise.SignalDevice) -> None:
    """Sets a client up to connect. Raises `LostError` if a password or a file cannot be read."""
    security = device.security
    try:
        if device.password:
            client.set_user(device.user)
            client.set_password(device.password.reveal())
        key_password = security.key_password.reveal().encode() if security and security.key_password else None
    except faultwise.InputError as error:
        raise LostError(str(error)) from None
    if not security:
        return
    certificate = _certificate(security.certificate)
    key = _key(security.key, key_password)
    if certificate.public_key() != serialization.load_der_private_key(key, None).public_key():
        raise LostError(f"the key {security.key.name} does not belong to the certificate {security.certificate.name}")
    for extension in certificate.extensions:  # Servers refuse a client whose URI is not the one in its certificate.
        if isinstance(extension.value, x509.SubjectAlternativeName):
            uris = extension.value.get_values_for_type(x509.UniformResourceIdentifier)
            if uris:
                client.application_uri = uris[0]
    pinned = security.server_certificate
    await client.set_security(
        getattr(security_policies, f"SecurityPolicy{security.policy.replace('_', '')}"),
        certificate.public_bytes(_DER),
        key,
        server_certificate=_certificate(pinned).public_bytes(_DER) if pinned else None,
        mode=ua.MessageSecurityMode[security.mode],
    )


def _certificate(path: Path) -> x509.Certificate:
    try:
        content = path.read_bytes()
        load = x509.load_pem_x509_certificate if _PEM_START in content else x509.load_der_x509_certificate
        return load(content)
    except (OSError, ValueError):
        raise LostError(f"{path.name} cannot be read as a certificate in PEM or DER") from None


def _key(path: Path, password: bytes | None) -> bytes:
    """The private key in a file, unlocked, as DER."""
    try:
        content = path.read_bytes()
        load = serialization.load_pem_private_key if _PEM_START in content else serialization.load_der_private_key
        key = load(content, password)
    except (OSError, ValueError, TypeError):
        raise LostError(f"{path.name} cannot be read as a private key in PEM or DER; check its password") from None
    return key.private_bytes(_DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
