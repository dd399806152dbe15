"""Writes one table in the forms that pyarrow and Polars give it, and its rows as JSON. Run it in this folder."""

import datetime as dt
import decimal
import json
import random

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

random.seed(1)
ROWS = 30
between = random.randint


def maybe(make):
    return lambda: None if random.random() < 0.2 else make()


def some(make):
    return lambda: [make() for _ in range(random.choice([0, 1, 2, 5]))]


def text():
    return "".join(random.choices("ab é😀\ufeff", k=random.choice([0, 1, 3, 8, 30])))


def fixed_point(digits, places):
    return lambda: decimal.Decimal(between(-(10**digits), 10**digits)).scaleb(-places)


def instant():
    return dt.datetime(1970, 1, 1) + dt.timedelta(microseconds=between(-(10**15), 2 * 10**15))


COLUMNS = {
    "flag": (pa.bool_(), lambda: random.random() < 0.5),
    "int8": (pa.int8(), lambda: between(-128, 127)),
    "uint16": (pa.uint16(), lambda: between(0, 2**16 - 1)),
    "uint32": (pa.uint32(), lambda: between(0, 2**32 - 1)),
    "int64": (pa.int64(), lambda: between(-(2**63), 2**63 - 1)),
    "half": (pa.float16(), lambda: between(-999, 999) / 8),
    "double": (pa.float64(), random.random),
    "text": (pa.string(), text),
    "large": (pa.large_string(), text),
    "label": (pa.string(), lambda: random.choice(["a", "bb", ""])),
    "fixed": (pa.binary(3), lambda: random.randbytes(3)),
    "price": (pa.decimal128(9, 2), fixed_point(8, 2)),
    "huge": (pa.decimal128(38, 10), fixed_point(25, 10)),
    "day": (pa.date32(), lambda: instant().date()),
    "nanos": (pa.timestamp("ns"), instant),
    "counts": (pa.list_(pa.int32()), some(maybe(lambda: between(0, 9)))),
    "pair": (pa.list_(pa.float32(), 2), lambda: [1.5, between(0, 9)]),
    "nested": (
        pa.large_list(pa.struct([("id", pa.int16()), ("tags", pa.list_(pa.string()))])),
        some(maybe(lambda: {"id": between(0, 9), "tags": maybe(some(lambda: random.choice("xyz")))()})),
    ),
    "scores": (pa.map_(pa.string(), pa.int32()), lambda: [(f"k{i}", between(0, 9)) for i in range(between(0, 3))]),
    "nothing": (pa.null(), lambda: None),
}

table = pa.table({name: pa.array([maybe(make)() for _ in range(ROWS)], type) for name, (type, make) in COLUMNS.items()})


def plain(value):
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, dt.datetime):
        return value.isoformat(timespec="milliseconds") + "Z"
    if isinstance(value, dt.date):
        return value.isoformat() + "T00:00:00.000Z"
    return str(value) if isinstance(value, int) and abs(value) > 2**33 else value


def replaced(base, **columns):
    for name, column in columns.items():
        base = base.set_column(base.schema.get_field_index(name), name, column)
    return base


def write_stream(path, tables, **options):
    with pa.ipc.new_stream(path, tables[0].schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        for part in tables:
            writer.write_table(part, max_chunksize=17)


with open("rows.jsonl", "w", encoding="utf8") as file:
    file.writelines(json.dumps(plain(row), ensure_ascii=False) + "\n" for row in table.to_pylist())

small_pages = dict(data_page_size=60, write_batch_size=7, store_schema=False)
pq.write_table(table, "small-pages.parquet", dictionary_pagesize_limit=40, write_page_checksum=True, **small_pages)
pq.write_table(
    table,
    "rare-encodings.parquet",
    compression="brotli",
    data_page_version="2.0",
    use_dictionary=False,
    use_deprecated_int96_timestamps=True,
    column_encoding={
        "flag": "RLE",
        "uint32": "DELTA_BINARY_PACKED",
        "int64": "DELTA_BINARY_PACKED",
        "text": "DELTA_BYTE_ARRAY",
        "fixed": "DELTA_BYTE_ARRAY",
        "large": "DELTA_LENGTH_BYTE_ARRAY",
        "double": "BYTE_STREAM_SPLIT",
        "huge": "BYTE_STREAM_SPLIT",
    },
    **small_pages,
)

with pa.ipc.new_file("feather.arrow", table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
    writer.write_table(table, max_chunksize=17)
write_stream("old-stream.arrow", [table], use_legacy_format=True, metadata_version=pa.ipc.MetadataVersion.V4)
rare_layouts = replaced(
    table,
    text=table["text"].cast(pa.string_view()),
    label=pc.dictionary_encode(table["label"], null_encoding="encode"),
    int8=pc.dictionary_encode(table["int8"]),
    large=pc.run_end_encode(table["large"]),
    counts=pa.array(table["counts"].to_pylist(), pa.list_view(pa.int32())),
    price=table["price"].cast(pa.decimal32(9, 2)),
    huge=table["huge"].cast(pa.decimal256(40, 10)),
)
write_stream("rare-layouts.arrow", [rare_layouts])
growing = [
    replaced(table.slice(start, 15), text=pc.dictionary_encode(table["text"].slice(0, start + 15)).slice(start))
    for start in (0, 15)
]
write_stream("dictionary-deltas.arrow", growing, emit_dictionary_deltas=True)

frame = pl.from_arrow(table).with_columns(pl.col("label").cast(pl.Categorical))
frame.write_parquet("polars.parquet")
frame.write_ipc("polars.arrow", compression="zstd")
