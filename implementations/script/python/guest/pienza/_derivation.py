"""The functions of `hashlib` that need OpenSSL, which Pyodide lacks. derivation.ts computes them."""

import hashlib
import hmac
import operator
from collections.abc import Buffer
from typing import SupportsIndex, cast

from ._pipe import ask

INT_MAX = 2**31 - 1
# OpenSSL's own limit, where `maxmem` is 0.
DEFAULT_MAXMEM = 32 * 2**20
# The host takes no longer salt, and gives no longer key.
LONGEST = 2**16
DIGESTS = {
    name.replace("_", ""): name for name in hashlib.algorithms_guaranteed if not name.startswith("shake")
} | {"blake2b512": "blake2b", "blake2s256": "blake2s"}


def pbkdf2_hmac(
    hash_name: str,
    password: Buffer,
    salt: Buffer,
    iterations: SupportsIndex,
    dklen: SupportsIndex | None = None,
) -> bytes:
    """Password based key derivation function 2 (PKCS #5 v2.0), with HMAC as its pseudorandom function."""
    if not isinstance(cast("object", hash_name), str):
        raise TypeError(f"pbkdf2_hmac() argument 'hash_name' must be str, not {type(hash_name).__name__}")
    key, salt, rounds = _bytes(password), _bytes(salt), operator.index(iterations)
    digest = DIGESTS.get(hash_name.lower().replace("sha2-", "sha").replace("-", "").replace("_", ""))
    if digest is None:
        raise ValueError(f"unsupported hash type {hash_name}")
    size = hashlib.new(digest).digest_size
    length = size if dklen is None else operator.index(dklen)
    for what, amount in (("iteration value", rounds), ("key length", length)):
        if amount < 1:
            raise ValueError(f"{what} must be greater than 0.")
        if amount > INT_MAX:
            raise OverflowError(f"{what} is too great.")
    if max(len(key), len(salt), length) <= LONGEST and (
        derived := ask("pbkdf2", key, salt, rounds, length, digest)
    ):
        return derived
    # Too much work for the host, which cannot be interrupted. Here the deadline can stop it.
    keyed = hmac.new(key, digestmod=digest)
    blocks = (
        _block(keyed, salt + (start // size + 1).to_bytes(4), rounds) for start in range(0, length, size)
    )
    return b"".join(blocks)[:length]


def _block(keyed: hmac.HMAC, message: bytes, rounds: int) -> bytes:
    total = 0
    for _ in range(rounds):
        mac = keyed.copy()
        mac.update(message)
        message = mac.digest()
        total ^= int.from_bytes(message)
    return total.to_bytes(len(message))


def scrypt(
    password: Buffer,
    *,
    salt: Buffer,
    n: int,
    r: int,
    p: int,
    maxmem: SupportsIndex = 0,
    dklen: SupportsIndex = 64,
) -> bytes:
    """The scrypt password based key derivation function."""
    key, salt, most, length = _bytes(password), _bytes(salt), operator.index(maxmem), operator.index(dklen)
    for name, amount in (("n", n), ("r", r), ("p", p)):
        if operator.index(amount) < 0:
            raise ValueError(f"{name} cannot be negative")
    n, r, p = map(operator.index, (n, r, p))
    if n < 2 or n & (n - 1):
        raise ValueError("n must be a power of 2.")
    if not 0 <= most <= INT_MAX:
        raise ValueError(f"maxmem must be positive and smaller than {INT_MAX}")
    if not 0 < length <= INT_MAX:
        raise ValueError(f"dklen must be greater than 0 and smaller than {INT_MAX}")
    if r == 0 or p == 0 or n.bit_length() > 16 * r:
        raise ValueError("Invalid parameter combination for n, r, p, maxmem.")
    needed = 128 * r * (n + p + 2)
    if needed > (most or DEFAULT_MAXMEM):
        raise ValueError(f"memory limit exceeded: these n, r and p need a maxmem of {needed}.")
    if len(salt) > LONGEST:
        raise ValueError(f"A sandbox allows at most {LONGEST} bytes in scrypt's salt.")
    # HMAC would do the same to a long key.
    key = hashlib.sha256(key).digest() if len(key) > LONGEST else key
    # The host's memory counts against the sandbox's. These pages are never touched.
    reserved = bytes(needed)
    derived = ask("scrypt", key, salt, n, r, p, length)
    del reserved
    if isinstance(derived, str):
        raise ValueError(derived)
    return derived


def _bytes(value: object) -> bytes:
    if not isinstance(value, Buffer):
        raise TypeError(f"a bytes-like object is required, not '{type(value).__name__}'")
    return bytes(value)
