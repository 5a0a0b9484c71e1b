// Packages with extension modules.
export default {
  pydantic: `from datetime import date; from pydantic import BaseModel, Field, ValidationError
    class Line(BaseModel):
        sku: str = Field(pattern=r"^[A-Z]\\d+$")
        count: int = Field(gt=0)
        due: date | None = None
    try:
        Line(sku="x", count=0)
    except ValidationError as error:
        faults = [(each["loc"], each["msg"]) for each in error.errors()]
    return Line.model_validate_json('{"sku": "A1", "count": "3", "due": "2025-02-01"}').model_dump_json(), faults, Line.model_json_schema()`,
  msgspec: `import msgspec
    class User(msgspec.Struct):
        name: str
        groups: list[str] = []
    try:
        msgspec.json.decode(b'{"name": 1}', type=User)
    except msgspec.ValidationError as error:
        fault = str(error)
    user = msgspec.json.decode(b'{"name": "Ada", "groups": ["admin"]}', type=User)
    return repr(user), msgspec.msgpack.encode(user).hex(), fault`,
  librt: `from librt import base64, internal
    out = internal.WriteBuffer()
    internal.write_str(out, "caffè")
    internal.write_int(out, 2**70)
    back = internal.ReadBuffer(out.getvalue())
    return base64.b64encode(b"Pienza" * 20).decode(), internal.read_str(back), str(internal.read_int(back))`,
  "ast-serialize": `import tempfile, ast_serialize
    with tempfile.TemporaryDirectory() as folder:
        with open(folder + "/a.py", "w") as file:
            file.write("import os\\ndef f(x: int) -> int:\\n    return x + 1\\nf(\\n")
        tree, errors, *_ = ast_serialize.parse(folder + "/a.py")
    return tree.hex(), errors`,
  numpy: `import numpy as np
    grid = np.arange(12, dtype=np.float64).reshape(3, 4)
    solved = np.linalg.solve([[3, 1], [1, 2]], [9, 8])
    draws = np.random.default_rng(7).integers(0, 100, 5)
    return (grid @ grid.T).tolist(), grid.std(axis=0).round(9).tolist(), solved.round(9).tolist(), np.abs(np.fft.rfft([1, 2, 3, 4])).round(9).tolist(), draws.tolist()`,
};
