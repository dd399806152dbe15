"""Prints Spark Connect's file descriptors, one a line in base64, without needing the protobuf package."""
import ast
import base64
import pathlib
import sys

for path in sorted(pathlib.Path(sys.argv[1], "sql/connect/proto").glob("*_pb2.py")):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "AddSerializedFile":
            print(base64.b64encode(node.args[0].value).decode())
