// File formats and encodings.
export default {
  pyyaml: `import yaml
    data = yaml.safe_load("base: &base {port: 80, since: 2024-01-31}\\nsite:\\n  <<: *base\\n  names: [caffè, 'no']\\n")
    return data["site"]["port"], yaml.safe_dump(data, allow_unicode=True)`,
  tomlkit: `import tomlkit
    document = tomlkit.parse("# Shop\\n[server]\\nport = 80  # Plain\\n")
    document["server"]["hosts"] = ["a", "b"]
    return tomlkit.dumps(document)`,
  "python-dotenv": `import io; from dotenv import dotenv_values
    return dotenv_values(stream=io.StringIO("export A=1\\nB='two words' # Note\\nC=\${A}/x"))`,
  xmltodict: `import xmltodict
    order = xmltodict.parse("<order id='7'><line>tea</line><line>caffè</line></order>")
    return order, xmltodict.unparse(order)`,
  msgpack: `import msgpack
    packed = msgpack.packb({"id": 2**40, "tags": ["é", None, 1.5]})
    return packed.hex(), msgpack.unpackb(packed)`,
  protobuf: `from google.protobuf import json_format, struct_pb2, timestamp_pb2
    message = json_format.ParseDict({"items": [1.5, "a", True]}, struct_pb2.Struct())
    packed = message.SerializeToString()
    return packed.hex(), json_format.MessageToDict(struct_pb2.Struct.FromString(packed)), timestamp_pb2.Timestamp(seconds=1720000000).ToJsonString()`,
  openpyxl: `import io; from datetime import date; import openpyxl
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["caffè", 1.5, date(2024, 1, 31), "=B1*2"])
    book.save(file)
    return [str(cell.value) for cell in openpyxl.load_workbook(file).active[1]]`,
  pypdf: `import io; from pypdf import PdfReader, PdfWriter
    writer, file = PdfWriter(), io.BytesIO()
    writer.add_blank_page(200, 300).rotate(90)
    writer.add_metadata({"/Title": "Caffè"})
    writer.write(file)
    reader = PdfReader(file)
    return reader.metadata.title, [(page.rotation, float(page.mediabox.height)) for page in reader.pages]`,
};
