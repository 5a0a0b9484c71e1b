"""The globals through which a script calls other components."""

from collections.abc import Callable
from marshal import dumps

from ._errors import from_record
from ._event_loop import owner, running_loop
from ._pipe import CALL, claim_next_call, receive, send
from ._views import Lens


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

        def operation(*args: object, **keywords: object) -> object:
            if keywords:
                raise TypeError(f"{self._name}.{name}() takes no keyword arguments. Pass them by position.")
            if running_loop() is not None:
                claim_next_call(owner.get())
            has_failed, outcome = receive(send(CALL, args, header))
            if has_failed:
                raise from_record(outcome)
            return outcome

        chosen = operation if self._lens is None else _through(self._lens, self._name, name, operation)
        setattr(self, name, chosen)
        return chosen


def _through(lens: Lens, reference: str, name: str, send: Callable[..., object]) -> Callable[..., object]:
    def operation(*args: object, **keywords: object) -> object:
        return send(**keywords) if keywords else lens.call(reference, name, send, args)

    return operation
