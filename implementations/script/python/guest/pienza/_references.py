"""The globals through which a script calls other components."""

from collections.abc import Callable, Sequence
from functools import cache
from marshal import dumps

from ._errors import from_record
from ._event_loop import owner, running_loop
from ._lazy import own
from ._pipe import CALL, ask, claim_next_call, receive, send
from ._values import ABSENT
from ._views import Lens


def call(header: bytes, args: Sequence[object]) -> object:
    """`header` is the target's id and the operation's name, marshalled."""
    if running_loop() is not None:
        claim_next_call(owner.get())
    has_failed, outcome = receive(send(CALL, args, header))
    if has_failed:
        raise from_record(outcome)
    return outcome


class Reference:
    """Every public attribute is an operation of the target."""

    def __init__(self, name: str, target: int, lens: Lens | None) -> None:
        self._name = name
        self._target = target
        self._lens = lens

    def __repr__(self) -> str:
        return f"<reference {self._name}>"

    def __getattr__(self, name: str) -> Callable[..., object]:
        # Python probes objects for such names when it prints, copies or awaits them.
        if name.startswith("_"):
            raise AttributeError(f"An operation's name cannot start with an underscore: {name}")
        header = dumps(self._target) + dumps(name)
        lens = self._lens

        def operation(*args: object, **keywords: object) -> object:
            given = self._positional(name, args, keywords) if keywords else args
            if lens is None:
                return call(header, given)

            def send_plain(*plain: object) -> object:
                return call(header, [ABSENT if a is ABSENT else b for a, b in zip(given, plain, strict=True)])

            return lens.call(self._name, name, send_plain, [None if arg is ABSENT else arg for arg in given])

        setattr(self, name, operation)
        return operation

    def _positional(self, name: str, args: Sequence[object], keywords: dict[str, object]) -> Sequence[object]:
        label = f"{self._name}.{name}"
        parameters = _parameters_of(self._target, name)
        if parameters is None:
            return (*args, keywords)
        if parameters == "ambiguous":
            raise TypeError(f"The clients' contracts differ on {label}(). Pass its arguments by position.")
        return own("_keywords.by_position")(label, parameters, args, keywords)


@cache
def _parameters_of(target: int, operation: str) -> object:
    return ask("parameters", target, operation)
