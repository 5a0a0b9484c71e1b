import { NOTICE } from "./names.js";

/** The text of `pienza.pyi`, which types the module that scripts import. */
export const PYTHON_MODULE = `# ${NOTICE}
import typing as _typing

_T_co = _typing.TypeVar("_T_co", covariant=True)
_T = _typing.TypeVar("_T")

class _ByReference(_typing.Generic[_T_co]): ...

def by_reference(target: _T, /) -> _ByReference[_T]: ...
def release(handle: object, /) -> None: ...
def __getattr__(name: str) -> _typing.Any: ...
`;
