"""The globals through which a script calls other components."""

from collections.abc import Callable, Sequence
from functools import cache
from marshal import dumps

from ._calls import Pending, call, call_async
from ._lazy import own
from ._pipe import ask
from ._values import ABSENT
from ._views import Crossing, Lens


class Reference:
    """Every public attribute is an operation of the target."""

    def __init__(self, name: str, target: int, lens: Lens | None, is_async: bool) -> None:
        self._name = name
        self._target = target
        self._lens = lens
        self._is_async = is_async

    def __repr__(self) -> str:
        return f"<reference {self._name}>"

    def __getattr__(self, name: str) -> Callable[..., object]:
        # Python probes objects for such names when it prints, copies or awaits them.
        if name.startswith("_"):
            raise AttributeError(f"An operation's name cannot start with an underscore: {name}")
        header = dumps(self._target) + dumps(name)
        lens, is_async, label = self._lens, self._is_async, f"{self._name}.{name}"

        def operation(*args: object, **keywords: object) -> object:
            given = self._positional(name, args, keywords) if keywords else args
            if lens is None:
                return Pending(call_async(header, given), label) if is_async else call(header, given)
            crossing = self._crossing(lens, name, given)
            if is_async:
                return Pending(crossing.run_async(lambda *plain: call_async(header, plain)), label)
            return crossing.run(lambda *plain: call(header, plain))

        setattr(self, name, operation)
        return operation

    def _crossing(self, lens: Lens, name: str, given: Sequence[object]) -> Crossing:
        crossing = lens.call(self._name, name, [None if arg is ABSENT else arg for arg in given])
        args = [ABSENT if a is ABSENT else b for a, b in zip(given, crossing.args, strict=True)]
        return crossing._replace(args=args)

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
