"""Writes small files that each show one kind of column. Run it in this folder."""

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

durations = pa.table(
    {
        "seconds": pa.array([90, None], pa.duration("s")),
        "millis": pa.array([90_000, -1], pa.duration("ms")),
        "micros": pa.array([90_000_000, 1500], pa.duration("us")),
        "nanos": pa.array([90_000_000_000, 0], pa.duration("ns")),
        "laps": pa.array([[2000], []], pa.list_(pa.duration("us"))),
        "limits": pa.array([[("idle", 3)], []], pa.map_(pa.string(), pa.duration("s"))),
        "job": pa.array([{"id": 7, "took": 4}, None], pa.struct({"id": pa.int64(), "took": pa.duration("s")})),
    }
)
pq.write_table(durations, "durations.parquet")
pl.from_arrow(durations.drop_columns("limits")).write_parquet("durations-polars.parquet")

kinds = pa.array([0, 1], pa.int8())
parts = [pa.array([1, 2]), pa.array(["a", "b"])]
unions = pa.table(
    {
        "sparse": pa.UnionArray.from_sparse(kinds, parts),
        "id": pa.array([5, None], pa.int32()),
        "dense": pa.UnionArray.from_dense(kinds, pa.array([0, 0], pa.int32()), parts),
        "name": ["x", "y"],
    }
)
for version in ("V4", "V5"):
    options = pa.ipc.IpcWriteOptions(metadata_version=getattr(pa.ipc.MetadataVersion, version))
    with pa.ipc.new_file(f"unions-{version.lower()}.arrow", unions.schema, options=options) as writer:
        writer.write_table(unions)
